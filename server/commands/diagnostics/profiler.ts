// The profiler: `system.profile`, and the command that steers it.
import { field, readingNull, required } from '../../language/fields.ts';
import { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { settingsOf } from '../../storage/settings.ts';
import { Validator } from '../../storage/validator.ts';
import { codeName } from '../../values/codes.ts';
import { Code, Doc, Double, ServerError, bsonSize, fail, getNested, isArray, toNumber } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { nextToEvict } from '../catalog/write-rules.ts';
import { defineCommand } from '../command.ts';
import type { Operation } from '../operation.ts';
import { shownCommand, startOfText } from './command-log.ts';
import type { LoggedCommand } from './command-log.ts';
import { appNameOf, usersOf } from './current-op.ts';
import { namespaceOf } from './monitor.ts';
import { opName } from './usage.ts';

const DEFAULT_OPTIONS = Doc.of({ capped: true, size: 1024 * 1024 });

interface Profiling {
  readonly level: number;
  readonly filter?: { readonly spec: Doc; readonly test: Validator };
}

const lengthOf = (list: MaybeValue): number | undefined => (isArray(list) ? list.length : undefined);

function writeCounts(name: string, reply: Doc): Record<string, MaybeValue> {
  const n = reply.get('n');
  if (typeof n !== 'number') return {};
  if (name === 'insert') return { ninserted: n };
  if (name === 'delete') return { ndeleted: n };
  const nUpserted = lengthOf(reply.get('upserted')) ?? 0;
  return name === 'update' ? { nMatched: n - nUpserted, nModified: reply.get('nModified'), nUpserted } : {};
}

/** MongoDB shows the statement of an update or a delete, rather than the command around it. */
function subjectOf({ name, command }: LoggedCommand): Doc {
  const statements = name === 'update' || name === 'delete' ? command.get(`${name}s`) : undefined;
  if (!isArray(statements) || statements.length !== 1 || !(statements[0] instanceof Doc)) return command;
  return statements[0].with('comment', command.get('comment'));
}

function describe(entry: LoggedCommand, operation: Operation, reply: Doc): Doc {
  const { name, code, planSummary, keysExamined, docsExamined } = entry;
  const { client, cursor, stats } = operation;
  const message = reply.get('errmsg');
  return Doc.of({
    op: opName(name),
    ns: namespaceOf(entry.db, entry.collection),
    command: subjectOf(entry),
    originatingCommand: name === 'getMore' && cursor ? shownCommand(cursor.origin.command) : undefined,
    cursorid: cursor?.id || undefined,
    ...(planSummary === undefined ? {} : { keysExamined, docsExamined }),
    hasSortStage: stats.hasSortStage || undefined,
    cursorExhausted: cursor?.exhausted || undefined,
    ...writeCounts(name, reply),
    nreturned: lengthOf(getNested(reply, ['cursor', name === 'getMore' ? 'nextBatch' : 'firstBatch'])),
    ...(code === undefined ? {} : { ok: new Double(0), errName: codeName(code), errCode: code }),
    errMsg: typeof message === 'string' ? startOfText(message) : undefined,
    responseLength: bsonSize(reply),
    protocol: 'op_msg',
    millis: Math.floor(entry.durationMs),
    planSummary,
    ts: operation.now,
    client: client.link.clientIp,
    appName: appNameOf(client),
    allUsers: usersOf(client) ?? [],
    user: client.login?.user.toString() ?? '',
  });
}

/** It is outside transactions and the change log, as MongoDB's is outside replication. */
function profileCollection(operation: Operation): Collection {
  const { catalog, random } = operation.engine;
  const namespace = new Namespace(operation.db, 'system.profile');
  const existing = catalog.collection(namespace);
  if (existing?.settings.capped) return existing;
  if (existing !== undefined) fail(Code.NamespaceExists, `${namespace.full} exists but isn't capped`);
  const created = Collection.create(namespace, random.uuid(), settingsOf(DEFAULT_OPTIONS, operation));
  catalog.add(created);
  return created;
}

function store(operation: Operation, doc: Doc): void {
  const collection = profileCollection(operation);
  collection.insert(collection.allocateRecordId(), doc);
  while (nextToEvict(collection)) collection.remove(collection.evictedThrough);
  operation.engine.changes.grew.notify();
}

export class Profiler {
  readonly databases = new Map<string, Profiling>();

  /** Profiles a command if its database asks for that. Says whether it counts as slow, which a filter decides if there is one. */
  observe(entry: LoggedCommand, operation: Operation, reply: Doc, isSlow: boolean): boolean {
    if (entry.name === 'dropDatabase' && entry.ok) this.databases.delete(entry.db);
    const profiling = this.databases.get(entry.db);
    if (profiling === undefined) return isSlow;
    try {
      const doc = describe(entry, operation, reply);
      const chosen = profiling.filter?.test.accepts(doc, operation) ?? isSlow;
      const isWanted = profiling.level === 2 || (profiling.level === 1 && chosen);
      if (isWanted && operation.engine.writeGate.lockCount === 0) store(operation, doc);
      return chosen;
    } catch (error) {
      // The command has its reply already.
      if (error instanceof ServerError) return isSlow;
      throw error;
    }
  }
}

const filterOrUnset = readingNull((value) =>
  value instanceof Doc || value === 'unset' ? value : fail(Code.BadValue, 'The filter must be an object or "unset"'),
);

export const profile = defineCommand({
  name: 'profile',
  fields: { profile: required(field.integer), slowms: field.int32, sampleRate: field.number, filter: filterOrUnset },
  run(args, operation) {
    const { monitor } = operation.engine;
    const { databases } = (monitor.profiler ??= new Profiler());
    const before = databases.get(operation.db) ?? { level: 0 };
    const sampleRate = args.sampleRate === undefined ? monitor.sampleRate : toNumber(args.sampleRate);
    if (!(sampleRate >= 0 && sampleRate <= 1)) fail(Code.BadValue, 'sampleRate must be between 0.0 and 1.0 inclusive');
    const spec = args.filter ?? before.filter?.spec;
    const filter = spec instanceof Doc ? { spec, test: new Validator(spec, undefined, operation) } : undefined;
    const level = args.profile >= 0 && args.profile <= 2 ? args.profile : before.level;
    const reply = Doc.of({
      was: before.level,
      slowms: monitor.slowMs,
      sampleRate: new Double(monitor.sampleRate),
      filter: before.filter?.spec,
      note: (before.filter ?? filter) && 'While a filter is set, slowms and sampleRate have no effect.',
    });
    if (level > 0) profileCollection(operation);
    if (level > 0 || filter !== undefined) databases.set(operation.db, { level, filter });
    else databases.delete(operation.db);
    monitor.slowMs = args.slowms ?? monitor.slowMs;
    monitor.sampleRate = sampleRate;
    return reply;
  },
});
