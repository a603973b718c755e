// What the server is doing now: the documents of `$currentOp` and `currentOp`.
import { monotonicNow } from '../../../driver/wire/timers.ts';
import type { Cursor } from '../../sessions/cursor.ts';
import type { Session } from '../../sessions/session.ts';
import type { Transaction } from '../../sessions/transaction.ts';
import { DateTime, Doc, getNested } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import type { Client } from '../client.ts';
import type { Operation } from '../operation.ts';
import { shownCommand } from './command-log.ts';
import { collectionOf, commandOf, namespaceOf } from './monitor.ts';
import type { Running } from './monitor.ts';
import { opName } from './usage.ts';

export interface Selection {
  readonly allUsers?: boolean;
  readonly idleConnections?: boolean;
  readonly idleCursors?: boolean;
  readonly idleSessions?: boolean;
}

type Members = Record<string, MaybeValue>;

export const isoTime = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('Z', '+00:00');

export const appNameOf = ({ metadata }: Client): MaybeValue => metadata && getNested(metadata, ['application', 'name']);

export const usersOf = ({ login }: Client): Doc[] | undefined =>
  login && [Doc.of({ user: login.user.name, db: login.user.db })];

function connectionFields(client: Client, active: boolean, now: number): Members {
  return {
    type: 'op',
    host: client.serverAddress,
    desc: `conn${client.id}`,
    connectionId: client.id,
    client: client.clientAddress,
    appName: appNameOf(client),
    clientMetadata: client.metadata,
    active,
    currentOpTime: isoTime(now),
    effectiveUsers: usersOf(client),
  };
}

function describeTransaction({ txnNumber }: Session, transaction: Transaction, { engine }: Operation): Doc {
  const { startedAt, readConcernLevel } = transaction;
  const readConcern = Doc.of({ level: readConcernLevel });
  return Doc.of({
    parameters: Doc.of({ txnNumber, autocommit: false, readConcern }),
    startWallClockTime: isoTime(startedAt),
    timeOpenMicros: BigInt(Math.round((engine.clock.realNow() - startedAt) * 1000)),
    expiryTime: isoTime(startedAt + engine.transactions.lifetimeSeconds * 1000),
  });
}

function describeCursor({ id, origin, lastUsed, returned, batches }: Cursor): Doc {
  return Doc.of({
    cursorId: id,
    createdDate: origin.created,
    lastAccessDate: new DateTime(lastUsed),
    nDocsReturned: BigInt(returned),
    nBatchesReturned: BigInt(batches),
    noCursorTimeout: origin.noTimeout === true,
    tailable: origin.tail !== undefined,
    awaitData: origin.tail?.awaitData === true,
    originatingCommand: shownCommand(origin.command),
  });
}

function describeRunning(operation: Operation, { opid, command: { name }, startedAt }: Running, now: number): Doc {
  const { engine, client, session, transaction, request, cursor } = operation;
  const micros = Math.round((monotonicNow() - startedAt) * 1000);
  return Doc.of({
    ...connectionFields(client, true, now),
    threaded: true,
    opid,
    lsid: session?.lsid,
    transaction: session && transaction && describeTransaction(session, transaction, operation),
    secs_running: BigInt(Math.floor(micros / 1e6)),
    microsecs_running: BigInt(micros),
    op: opName(name),
    ns: namespaceOf(operation.db, collectionOf(name, request) ?? (isListing(name) ? '$cmd.aggregate' : undefined)),
    command: commandOf(operation),
    planSummary: operation.stats.planSummary,
    cursor: cursor?.id ? describeCursor(cursor) : undefined,
    numYields: operation.deadline.yields,
    locks: Doc.EMPTY,
    waitingForLock: engine.writeGate.waiting.has(operation),
    lockStats: Doc.EMPTY,
    waitingForFlowControl: false,
    flowControlStats: Doc.EMPTY,
  });
}

const isListing = (name: string): boolean => name === 'aggregate' || name === 'currentOp';

export function currentOperations(asker: Operation, selection: Selection): Doc[] {
  const { engine, client } = asker;
  const now = engine.clock.realNow();
  const host = client.serverAddress;
  const seesAll = selection.allUsers || !engine.settings.auth;
  const shows = (userId: string | undefined): boolean => seesAll || userId === client.login?.user.id;
  const idle = new Set(selection.idleConnections ? engine.clients : []);
  const docs: Doc[] = [];
  for (const [operation, running] of engine.monitor.running) {
    idle.delete(operation.client);
    if (shows(operation.client.login?.user.id)) docs.push(describeRunning(operation, running, now));
  }
  for (const other of idle) if (shows(other.login?.user.id)) docs.push(Doc.of(connectionFields(other, false, now)));
  if (selection.idleConnections && seesAll && engine.parameters.ttlMonitorEnabled) {
    // The one background task. A pass never yields, so no command can see it active.
    docs.push(Doc.of({ type: 'op', host, desc: 'TTLMonitor', active: false, currentOpTime: isoTime(now) }));
  }
  for (const [open, session] of selection.idleSessions === false ? [] : engine.transactions.open) {
    if (session.holder !== undefined || !(seesAll || session.user === asker.sessionUser)) continue;
    const transaction = describeTransaction(session, open, asker);
    const state = { lsid: session.lsid, transaction, waitingForLock: false, active: false, locks: Doc.EMPTY };
    docs.push(Doc.of({ type: 'idleSession', host, desc: 'inactive transaction', ...state }));
  }
  for (const cursor of selection.idleCursors ? engine.cursors.all() : []) {
    const { namespace, session, opener, stats } = cursor.origin;
    if (cursor.inUse || !shows(opener?.userId)) continue;
    const state = { lsid: session?.lsid, planSummary: stats.planSummary, cursor: describeCursor(cursor) };
    docs.push(Doc.of({ type: 'idleCursor', host, ns: namespace.full, ...state }));
  }
  return docs;
}
