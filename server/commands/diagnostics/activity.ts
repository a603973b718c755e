// The commands about what the server is doing, and has done.
import { field, required } from '../../language/fields.ts';
import { compileFilter } from '../../language/match/index.ts';
import {
  Code,
  Doc,
  compareStrings,
  exactInt64,
  fail,
  fitsInt32,
  isTruthy,
  narrowestInteger,
} from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { GENERIC_FIELDS } from '../generic-fields.ts';
import { currentOperations, isoTime } from './current-op.ts';
import { LOG_EVENTS } from './server-log.ts';
import type { LogLine } from './server-log.ts';
import { total } from './storage-stats.ts';
import type { Usage } from './usage.ts';

const OPID_OUT_OF_RANGE = 26823;

const CURRENT_OP_OPTIONS = { $all: field.any, $ownOps: field.any, $truncateOps: field.any };

export const currentOp = defineCommand({
  name: 'currentOp',
  adminOnly: true,
  // Every other field is part of its filter.
  lenient: true,
  fields: CURRENT_OP_OPTIONS,
  run({ $all, $ownOps }, operation) {
    const conditions = operation.request
      .entries()
      .filter(
        ([name], at) => at > 0 && !Object.hasOwn(GENERIC_FIELDS, name) && !Object.hasOwn(CURRENT_OP_OPTIONS, name),
      );
    const filter = compileFilter(Doc.fromEntries(conditions), operation.queryContext(undefined));
    const all = currentOperations(operation, { allUsers: !isTruthy($ownOps), idleConnections: isTruthy($all) });
    const isLocked = operation.engine.writeGate.lockCount > 0 || undefined;
    return Doc.of({
      inprog: all.filter((doc) => filter.matches(doc)),
      fsyncLock: isLocked,
      info: isLocked && 'use db.fsyncUnlock() to terminate the fsync write/snapshot lock',
    });
  },
});

export const killOp = defineCommand({
  name: 'killOp',
  adminOnly: true,
  lenient: true,
  fields: { op: field.any },
  run({ op }, { engine }) {
    if (op === undefined) fail(Code.NoSuchKey, 'Missing expected field "op"');
    const id = exactInt64(field.number(op, 'killOp.op')) ?? fail(Code.BadValue, 'killOp.op must be a whole number');
    if (!fitsInt32(id)) fail(OPID_OUT_OF_RANGE, `The operation id ${id} does not fit 32 bits`);
    for (const [operation, { opid }] of engine.monitor.running) if (opid === Number(id)) operation.deadline.kill();
    return Doc.of({ info: 'attempting to kill op' });
  },
});

function describeUsage(usage: Usage): Doc {
  const sum = (...kinds: Parameters<Usage['timing']>[0][]): Doc => {
    const of = (measure: 'micros' | 'count'): number | bigint =>
      narrowestInteger(total(kinds, (kind) => usage.timing(kind)[measure]));
    return Doc.of({ time: of('micros'), count: of('count') });
  };
  return Doc.of({
    total: sum('query', 'getmore', 'insert', 'update', 'delete', 'command'),
    readLock: sum('reads'),
    writeLock: sum('writes'),
    queries: sum('query'),
    getmore: sum('getmore'),
    insert: sum('insert'),
    update: sum('update'),
    remove: sum('delete'),
    commands: sum('command'),
  });
}

export const top = defineCommand({
  name: 'top',
  adminOnly: true,
  lenient: true,
  fields: {},
  run(_args, { engine }) {
    const usages = [...engine.monitor.byNamespace].sort(([a], [b]) => compareStrings(a, b));
    const totals = usages.map(([namespace, usage]) => [namespace, describeUsage(usage)] as const);
    return Doc.of({ totals: Doc.fromEntries([['note', 'all times in microseconds'], ...totals]) });
  },
});

function formatLine({ time, event, connectionId, attr }: LogLine): string {
  const { s, c, id, msg } = LOG_EVENTS[event];
  const ctx = connectionId === undefined ? 'main' : `conn${connectionId}`;
  return JSON.stringify({ t: { $date: isoTime(time) }, s, c, id, ctx, msg, attr });
}

export const getLog = defineCommand({
  name: 'getLog',
  adminOnly: true,
  fields: { getLog: required(field.string) },
  run({ getLog: name }, { engine }) {
    const { log } = engine.monitor;
    if (name === '*') return Doc.of({ names: ['global', 'startupWarnings'] });
    if (name === 'global') return Doc.of({ totalLinesWritten: log.total, log: log.all().map(formatLine) });
    if (name !== 'startupWarnings') fail(Code.OperationFailed, `No log named '${name}'`);
    return Doc.of({ totalLinesWritten: log.startupWarnings.length, log: log.startupWarnings.map(formatLine) });
  },
});

/** The only locks are `fsync`'s, and those by which open transactions hold off changes to their collections' set-up. */
export const lockInfo = defineCommand({
  name: 'lockInfo',
  adminOnly: true,
  fields: {},
  run(_args, { engine: { transactions, writeGate } }) {
    const lock = (resourceId: string, granted: Doc[], pending: Doc[] = []): Doc =>
      Doc.of({ resourceId, granted, pending });
    const locks = [...transactions.open].flatMap(([{ used }, { lsid }]) =>
      [...used].map((namespace) => lock(`Collection: ${namespace}`, [Doc.of({ mode: 'IX', lsid })])),
    );
    const pending = [...writeGate.waiting].map(({ client }) => Doc.of({ mode: 'IX', connectionId: client.id }));
    if (writeGate.lockCount > 0) locks.push(lock('Global', [Doc.of({ mode: 'S' })], pending));
    return Doc.of({ lockInfo: locks });
  },
});

/** It is about connections to other servers, of which there are never any. */
export const connPoolStats = defineCommand({
  name: 'connPoolStats',
  lenient: true,
  fields: {},
  run: () =>
    Doc.of({
      numClientConnections: 0,
      numAScopedConnections: 0,
      totalInUse: 0,
      totalAvailable: 0,
      totalLeased: 0,
      totalCreated: 0,
      totalRefreshing: 0,
      totalRefreshed: 0,
      pools: Doc.EMPTY,
      hosts: Doc.EMPTY,
      replicaSets: Doc.EMPTY,
    }),
});
