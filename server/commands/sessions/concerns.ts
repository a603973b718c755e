/*
 * Read and write concerns on one member. A write is on a majority as soon as it is applied, so every
 * level reads the same data, and a write concern is either met at once or never.
 */
import { catalogAt } from '../../storage/history.ts';
import type { Catalog } from '../../storage/catalog.ts';
import { codeName } from '../../values/codes.ts';
import { Code, Doc, Timestamp, compareValues, fail, formatValue } from '../../values/index.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { pipelineWrites } from '../pipeline-writes.ts';
import type { ReadConcern, WriteConcern } from './concern-fields.ts';

/** MongoDB's `minSnapshotHistoryWindowInSeconds`. */
const SNAPSHOT_WINDOW_SECONDS = 300;
const MAX_CLOCK_DRIFT_SECONDS = 365 * 24 * 60 * 60;
const SNAPSHOT_READERS = ['find', 'aggregate', 'distinct', 'dbHash'];

/** A client may know a later time, say from before a restart, and causal consistency then needs the server to catch up. */
function followClusterTime({ engine: { clock } }: Operation, gossip: Doc): void {
  const time = gossip.get('clusterTime');
  if (!(time instanceof Timestamp)) {
    fail(time === undefined ? Code.NoSuchKey : Code.TypeMismatch, '$clusterTime needs a timestamp in clusterTime');
  }
  if (compareValues(time, clock.clusterTime) <= 0) return;
  if (time.seconds > clock.realNow() / 1000 + MAX_CLOCK_DRIFT_SECONDS) {
    fail(Code.ClusterTimeFailsRateLimiter, "The cluster time is too far from this server's clock");
  }
  clock.catchUp(time);
}

function checkReadConcern(command: Command, { engine, generic }: Operation, concern: ReadConcern): void {
  const { level = 'local' } = concern;
  const time = concern.afterClusterTime ?? concern.atClusterTime;
  if (generic.autocommit === undefined) {
    const supported =
      level === 'snapshot' ? SNAPSHOT_READERS.includes(command.name) : level === 'local' || command.reads;
    if (!supported) fail(Code.InvalidOptions, `Command ${command.name} does not support the read concern '${level}'`);
  } else if (!generic.startTransaction) {
    fail(Code.InvalidOptions, 'Only the first command in a transaction may specify a readConcern');
  } else if (level === 'available' || level === 'linearizable') {
    fail(
      Code.InvalidOptions,
      "The readConcern level must be either 'local' (default), 'majority' or 'snapshot' in order to run in a transaction",
    );
  }
  if (engine.settings.replicaSet === undefined) {
    if (level === 'snapshot' || level === 'linearizable' || concern.afterOpTime) {
      fail(Code.NotAReplicaSet, 'node needs to be a replica set member to use read concern');
    }
    if (time) fail(Code.IllegalOperation, 'Cannot specify afterClusterTime readConcern without replication enabled');
  }
  const awaited = time ?? concern.afterOpTime?.ts;
  if (awaited && compareValues(awaited, engine.clock.clusterTime) > 0) {
    fail(Code.InvalidOptions, `The readConcern's time, ${formatValue(awaited)}, is after the current clusterTime`);
  }
}

function checkWriteConcern(command: Command, { engine, generic }: Operation, { w = 1 }: WriteConcern): void {
  if (generic.autocommit !== undefined && !command.endsTransaction) {
    fail(Code.InvalidOptions, 'writeConcern is not allowed within a multi-statement transaction');
  }
  if (!command.writes) fail(Code.InvalidOptions, 'Command does not support writeConcern');
  if (engine.settings.replicaSet !== undefined || isSatisfiable(w)) return;
  fail(Code.BadValue, `cannot use the 'w' ${formatValue(w)} when a host is not replicated`);
}

/** The executor's step. */
export function checkConcerns(command: Command, operation: Operation): void {
  const { readConcern, writeConcern, $clusterTime } = operation.generic;
  if ($clusterTime !== undefined) followClusterTime(operation, $clusterTime);
  if (writeConcern !== undefined) checkWriteConcern(command, operation, writeConcern);
  if (readConcern !== undefined) checkReadConcern(command, operation, readConcern);
}

/** A fork of the catalog, now or at the read concern's time. */
export function takeSnapshot({ engine, generic }: Operation): Catalog {
  const time = generic.readConcern?.atClusterTime;
  if (time === undefined) return engine.catalog.fork();
  if (time.seconds < engine.clock.clusterTime.seconds - SNAPSHOT_WINDOW_SECONDS) {
    fail(Code.SnapshotTooOld, `A snapshot can be at most ${SNAPSHOT_WINDOW_SECONDS} seconds old`);
  }
  return catalogAt(engine.catalog, engine.changes, time);
}

/** The executor's step for a snapshot read outside a transaction. */
export function readFromSnapshot(operation: Operation): void {
  const { engine, generic } = operation;
  // The client will come back with this time.
  engine.changes.retain();
  operation.catalog = takeSnapshot(operation);
  operation.atClusterTime = generic.readConcern?.atClusterTime ?? engine.clock.clusterTime;
}

const isSatisfiable = (w: number | string | Doc): boolean => w === 'majority' || w === 1 || w === 0;

/** Why one member can never acknowledge `w`, if so. */
export function whyUnsatisfiable(w: number | string | Doc): [code: number, message: string] | undefined {
  if (isSatisfiable(w)) return undefined;
  if (typeof w === 'number') return [Code.UnsatisfiableWriteConcern, 'Not enough data-bearing nodes'];
  if (w instanceof Doc) return [Code.NoSuchKey, `No replica set tag key ${w.keys[0]} in config`];
  return [Code.UnknownReplWriteConcern, `No write concern mode named '${w}' found in replica set configuration`];
}

export function describeWriteConcern({ w, j, fsync, wtimeout = 0 }: WriteConcern): Doc {
  return Doc.of({ w, j, fsync, wtimeout });
}

/** The `writeConcernError` of a command that has run. */
export function writeConcernErrorOf(
  command: Command,
  { engine, generic, injected, request }: Operation,
): Doc | undefined {
  if (injected?.writeConcernError !== undefined) return injected.writeConcernError;
  if (!command.writes || (generic.autocommit !== undefined && !command.endsTransaction)) return undefined;
  const supplied = generic.writeConcern?.w !== undefined;
  const concern = supplied ? generic.writeConcern : engine.defaultConcerns.write;
  const reason = concern?.w === undefined ? undefined : whyUnsatisfiable(concern.w);
  if (reason === undefined || (!supplied && command.name === 'aggregate' && !pipelineWrites(request))) return undefined;
  const [code, errmsg] = reason;
  const writeConcern = describeWriteConcern(concern!).with('provenance', supplied ? 'clientSupplied' : 'customDefault');
  return Doc.of({ code, codeName: codeName(code), errmsg, errInfo: Doc.of({ writeConcern }) });
}
