// The fields that any command may carry besides its own: session, transaction, concerns, read preference, time limit.
import { type Document, Long } from 'bson';
import type { ReadConcern } from '../concerns/read-concern.ts';
import { ReadPreference } from '../concerns/read-preference.ts';
import { MongoCompatibilityError } from '../errors/errors.ts';
import { laterClusterTime } from '../sessions/cluster-time.ts';
import type { SessionState, Transaction } from '../sessions/session-state.ts';
import type { Server } from '../topology/server.ts';
import type { Peer } from '../transport/connection.ts';
import { declareApi, WireVersion } from '../transport/handshake.ts';
import type { Call } from './call.ts';
import type { Traits } from './traits.ts';

const LARGEST_MAX_TIME_MS = 2 ** 31 - 1;

/** The decisions that an execution has made about one attempt. */
export interface Envelope {
  readonly call: Call;
  readonly traits: Traits;
  readonly database: string;
  readonly transaction?: Transaction;
  readonly startsTransaction: boolean;
  readonly expectsReply: boolean;
  readonly readPreference: ReadPreference;
  /** Set for a retryable write. */
  readonly txnNumber?: number;
}

/** A copy of `body`, ready to send. */
export function seal(body: Document, envelope: Envelope, server: Server, peer: Peer): Document {
  const { call, traits, transaction } = envelope;
  const { core, scope } = call;
  // A copy made by spreading is many times slower to add fields to.
  const command = (!traits.isSessionless && scope.serializer.uuids?.toStored(body)) || Object.assign({}, body);
  if (command.rawData !== undefined && peer.maxWireVersion < WireVersion.v8_2) delete command.rawData;
  if (envelope.expectsReply && !traits.isSessionless) addSession(command, envelope, peer);
  if (!traits.continuesCursor) {
    addReadConcern(command, envelope);
    addReadPreference(command, envelope.readPreference, server, peer);
  }
  if (traits.takesWriteConcern && !transaction && scope.writeConcern)
    command.writeConcern = scope.writeConcern.toJSON();
  if (call.deadline.timeoutMS !== undefined) addTimeLimit(command, envelope, server);
  if (command.writeConcern && traits.access === 'write' && isEmpty(command.writeConcern)) delete command.writeConcern;
  declareApi(command, core.options);
  command.$db = envelope.database;
  return command;
}

const isEmpty = (document: Document): boolean => Object.keys(document).length === 0;

function addSession(command: Document, envelope: Envelope, peer: Peer): void {
  const { call, traits, transaction } = envelope;
  const { core, session } = call;
  if (peer.logicalSessionTimeoutMinutes === undefined) {
    if (call.isExplicit) throw new MongoCompatibilityError('Current topology does not support sessions');
    return;
  }
  if (session.isSnapshot && peer.maxWireVersion < WireVersion.v5_0) {
    throw new MongoCompatibilityError('Snapshot reads require MongoDB 5.0 or later');
  }
  const { serverSession } = session;
  serverSession.touch(peer.logicalSessionTimeoutMinutes);
  command.lsid ??= serverSession.id;
  const txnNumber = transaction ? serverSession.txnNumber : envelope.txnNumber;
  if (txnNumber !== undefined) command.txnNumber = Long.fromNumber(txnNumber);
  if (envelope.startsTransaction) command.startTransaction = true;
  if (transaction) command.autocommit = false;
  if (traits.endsTransaction && transaction?.recoveryToken) command.recoveryToken = transaction.recoveryToken;
  // A server in this process is the only source of its cluster's time, and has nothing to learn from us.
  if (core.isInProcess || peer.isStandalone) return;
  const clusterTime = session.clusterTime ? laterClusterTime(core.clusterTime, session.clusterTime) : core.clusterTime;
  if (clusterTime) command.$clusterTime = clusterTime;
}

function addReadConcern(command: Document, { call, traits, transaction, startsTransaction }: Envelope): void {
  const { session, scope } = call;
  let readConcern: Document | undefined;
  if (session.isSnapshot) {
    readConcern = { level: 'snapshot', ...(session.snapshotTime && { atClusterTime: session.snapshotTime }) };
  } else if (transaction) {
    if (startsTransaction) readConcern = causalReadConcern(session, transaction.readConcern);
  } else if (traits.takesReadConcern || traits.takesWriteConcern) {
    readConcern = causalReadConcern(session, traits.takesReadConcern ? scope.readConcern : undefined);
  }
  if (readConcern) command.readConcern = readConcern;
}

function causalReadConcern({ isCausal, operationTime }: SessionState, concern?: ReadConcern): Document | undefined {
  if (isCausal && operationTime) return { ...concern, afterClusterTime: operationTime };
  return concern?.level === undefined ? undefined : concern.toJSON();
}

function addReadPreference(command: Document, preference: ReadPreference, server: Server, peer: Peer): void {
  if (peer.isStandalone) return;
  if (preference.mode !== 'primary') command.$readPreference = preference.toJSON();
  // Whoever connects straight to a secondary means to read from it.
  else if (server.options.directConnection && server.isMonitored && !peer.isMongos) {
    command.$readPreference = ReadPreference.primaryPreferred.toJSON();
  }
}

/** Asks the server to stop when we would stop listening, which spares the connection. */
function addTimeLimit(command: Document, { call, traits }: Envelope, server: Server): void {
  const { deadline } = call;
  const remaining = Math.floor(deadline.remainingMS - server.roundTripTimes.minimum);
  if (remaining <= 0) throw deadline.timeoutError('before the command could be sent');
  if (command.writeConcern && traits.access === 'write') {
    const { wtimeout, ...writeConcern } = command.writeConcern;
    command.writeConcern = writeConcern;
  }
  // On a getMore the field means something else: how long to wait for new data.
  if (command.getMore && traits.continuesCursor) return;
  if (remaining === Infinity || (call.omitsMaxTime && !command.killCursors)) delete command.maxTimeMS;
  else command.maxTimeMS = Math.min(remaining, LARGEST_MAX_TIME_MS);
}
