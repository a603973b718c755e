/*
 * The executor's one observation step. Every command passes through it, so it only counts and keeps
 * references; the commands that report do the formatting.
 */
import { monotonicNow } from '../../../driver/wire/timers.ts';
import type { Clock } from '../../storage/clock.ts';
import { formatValue, getNested, isArray } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import type { Client } from '../client.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { CommandLog, shownCommand, startOfText } from './command-log.ts';
import type { LoggedCommand } from './command-log.ts';
import type { Profiler } from './profiler.ts';
import { ServerLog } from './server-log.ts';
import { Usage, latencyKind, operationKind } from './usage.ts';
import type { OperationKind } from './usage.ts';

/** Reads of names that do not exist are counted too, so the list needs a bound. */
const MAX_NAMESPACES = 10_000;

/** The commands, besides those that read or write documents, whose first value names a collection. */
const ON_COLLECTION: ReadonlySet<string> = new Set(
  `create drop collMod convertToCapped cloneCollectionAsCapped createIndexes dropIndexes listIndexes reIndex
  killCursors mapReduce collStats validate compact planCacheClear`.split(/\s+/),
);

const STATEMENTS: Partial<Record<OperationKind, string>> = {
  insert: 'documents',
  update: 'updates',
  delete: 'deletes',
};

export function collectionOf(name: string, request: Doc): string | undefined {
  if (latencyKind(name) === 'commands' && !ON_COLLECTION.has(name)) return undefined;
  const named = name === 'getMore' ? request.get('collection') : request.valueAt(0);
  return typeof named === 'string' ? startOfText(named) : undefined;
}

export const namespaceOf = (db: string, collection = '$cmd'): string => `${db}.${collection}`;

/** A `getMore` without a comment has that of the command that opened its cursor. */
export function commandOf({ request, cursor }: Operation): Doc {
  const inherited = cursor === undefined || request.has('comment') ? undefined : cursor.origin.command.get('comment');
  return shownCommand(inherited === undefined ? request : request.with('comment', inherited));
}

function errorCodeOf(reply: Doc): number | undefined {
  const writeErrors = reply.get('writeErrors');
  const code = isArray(writeErrors) ? getNested(writeErrors[0] as Doc, ['code']) : reply.get('code');
  return typeof code === 'number' ? code : undefined;
}

function entryOf(name: string, client: Client, request: Doc, reply: Doc, ms: number, run?: Operation): LoggedCommand {
  const db = run?.db ?? request.get('$db');
  return {
    name,
    db: typeof db === 'string' ? startOfText(db) : '',
    collection: collectionOf(name, request),
    command: run ? commandOf(run) : shownCommand(request),
    connectionId: client.id,
    ok: !reply.has('errmsg'),
    code: errorCodeOf(reply),
    durationMs: ms,
    planSummary: run?.stats.planSummary,
    keysExamined: run?.stats.keysExamined ?? 0,
    docsExamined: run?.stats.docsExamined ?? 0,
  };
}

/** A command that has begun and not ended. */
export interface Running {
  readonly opid: number;
  readonly command: Command;
  /** By `monotonicNow`. */
  readonly startedAt: number;
}

export class Monitor {
  readonly startedAt = monotonicNow();
  readonly running = new Map<Operation, Running>();
  readonly commands = new CommandLog();
  readonly log: ServerLog;
  readonly opcounters: Record<OperationKind, number> = {
    insert: 0,
    query: 0,
    update: 0,
    delete: 0,
    getmore: 0,
    command: 0,
  };
  readonly byCommand = new Map<string, { total: number; failed: number }>();
  readonly byNamespace = new Map<string, Usage>();
  readonly overall = new Usage();
  readonly totals = { errors: 0, unknownCommands: 0, keysExamined: 0, docsExamined: 0 };
  readonly documents = { deleted: 0, inserted: 0, returned: 0, updated: 0 };
  readonly network = { bytesIn: 0, bytesOut: 0, physicalBytesIn: 0, physicalBytesOut: 0, numRequests: 0 };
  /** From how many milliseconds a command is slow, and what share of the slow ones is logged and profiled. */
  slowMs = 100;
  sampleRate = 1;
  /** Absent until a client first uses it. */
  profiler: Profiler | undefined = undefined;
  private lastOpid = 0;

  constructor(clock: Clock) {
    this.log = new ServerLog(clock);
    this.log.write('starting', { pid: process.pid, node: process.version });
  }

  begin(operation: Operation, command: Command): void {
    this.lastOpid = (this.lastOpid + 1) | 0;
    this.running.set(operation, { opid: this.lastOpid, command, startedAt: monotonicNow() });
  }

  /** @param operation absent if the request was too malformed to start one */
  finish(client: Client, request: Doc, reply: Doc, operation: Operation | undefined): void {
    const running = operation && this.running.get(operation);
    const name = running?.command.name ?? startOfText(request.keys[0] ?? '');
    const entry = entryOf(name, client, request, reply, running ? monotonicNow() - running.startedAt : 0, operation);
    if (entry.code !== undefined) this.totals.errors++;
    if (operation === undefined) {
      this.totals.unknownCommands++;
    } else {
      this.running.delete(operation);
      this.count(entry, operation);
      this.sample(entry, operation, reply);
    }
    this.commands.add(entry);
  }

  usageOf(namespace: string): Usage {
    // Such a name is refused, and `top` could not show it as a field.
    if (namespace.includes('\0')) return new Usage();
    const { byNamespace } = this;
    let usage = byNamespace.get(namespace);
    if (usage === undefined) {
      if (byNamespace.size === MAX_NAMESPACES) byNamespace.delete(byNamespace.keys().next().value!);
      byNamespace.set(namespace, (usage = new Usage()));
    }
    return usage;
  }

  private count({ name, db, collection, ok, durationMs }: LoggedCommand, operation: Operation): void {
    const { request, stats } = operation;
    const kind = operationKind(name);
    const statements = STATEMENTS[kind] && request.get(STATEMENTS[kind]);
    this.opcounters[kind] += isArray(statements) ? statements.length : 1;
    let calls = this.byCommand.get(name);
    if (calls === undefined) this.byCommand.set(name, (calls = { total: 0, failed: 0 }));
    calls.total++;
    if (!ok) calls.failed++;
    this.totals.keysExamined += stats.keysExamined;
    this.totals.docsExamined += stats.docsExamined;
    if (stats.collectionScans !== undefined) {
      for (const [namespace, scans] of stats.collectionScans) {
        this.usageOf(namespace).collectionScans += scans;
        this.overall.collectionScans += scans;
      }
    }
    const micros = Math.round(durationMs * 1000);
    const latency = operation.generic.autocommit === undefined ? latencyKind(name) : 'transactions';
    this.overall.timing(latency).add(micros);
    if (ok && name === 'dropDatabase') {
      for (const namespace of this.byNamespace.keys())
        if (namespace.startsWith(`${db}.`)) this.byNamespace.delete(namespace);
    } else if (ok && name === 'drop') {
      this.byNamespace.delete(namespaceOf(db, collection));
    } else if (collection !== undefined) {
      const usage = this.usageOf(namespaceOf(db, collection));
      usage.timing(latency).add(micros);
      usage.timing(kind).add(micros);
    }
  }

  private sample(entry: LoggedCommand, operation: Operation, reply: Doc): void {
    // A held `hello` or `getMore` takes long on purpose.
    const isSlow = entry.durationMs >= this.slowMs && entry.name !== 'hello' && !operation.tail?.awaitData;
    // Not the server's generator, whose seeded sequence must not depend on timing.
    const sampled = isSlow && Math.random() < this.sampleRate;
    const chosen = this.profiler?.observe(entry, operation, reply, sampled) ?? sampled;
    if (!chosen && !operation.engine.parameters.logsEveryCommand) return;
    const { db, collection, command, planSummary, keysExamined, docsExamined, code, durationMs } = entry;
    const attr = { ns: namespaceOf(db, collection), command: startOfText(formatValue(command)), planSummary };
    const durationMillis = Math.floor(durationMs);
    this.log.write('slow', { ...attr, keysExamined, docsExamined, errCode: code, durationMillis }, entry.connectionId);
  }
}
