import type { Document, Timestamp } from 'bson';
import type { ReadConcern } from '../concerns/read-concern.ts';
import type { ReadPreference } from '../concerns/read-preference.ts';
import type { WriteConcern } from '../concerns/write-concern.ts';
import type { ClientCore } from '../core.ts';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import type { Pin } from '../topology/pin.ts';
import { Deadline } from '../transport/deadline.ts';
import { type ClusterTime, isLater, laterClusterTime } from './cluster-time.ts';
import type { ServerSession } from './server-session.ts';

export interface Transaction {
  /** `starting` lasts until the first command is sent. */
  state: 'starting' | 'in_progress' | 'committed' | 'aborted';
  /** Whether no command was ever sent, so that the server knows nothing of it. */
  isEmpty: boolean;
  readonly readConcern?: ReadConcern;
  readonly writeConcern?: WriteConcern;
  readonly readPreference: ReadPreference;
  readonly maxCommitTimeMS?: number;
  /** Lets another router find out how the transaction ended. */
  recoveryToken?: Document;
}

/** What operations read and update of a session, whether the user started it or the driver did. */
export class SessionState {
  readonly core: ClientCore;
  isCausal = false;
  isSnapshot = false;
  snapshotTime?: Timestamp;
  operationTime?: Timestamp;
  clusterTime?: ClusterTime;
  /** The latest transaction, until the session is used for something else. */
  transaction?: Transaction;
  pin?: Pin;
  /** The limit of a `withTransaction` in progress, which all its operations share. */
  deadline?: Deadline;
  hasEnded = false;
  private acquired?: ServerSession;

  constructor(core: ClientCore) {
    this.core = core;
  }

  /** Taken on first use, so that operations waiting for a connection hold none. */
  get serverSession(): ServerSession {
    return (this.acquired ??= this.core.serverSessions.acquire());
  }

  get activeTransaction(): Transaction | undefined {
    const { transaction } = this;
    return transaction?.state === 'starting' || transaction?.state === 'in_progress' ? transaction : undefined;
  }

  /** The limit of an operation that sets `own`, or else inherits `inherited`. */
  deadlineFor(own: number | undefined, inherited: number | undefined, signal?: AbortSignal): Deadline {
    if (!this.deadline) return Deadline.start(own ?? inherited, signal);
    if (own !== undefined) {
      throw new MongoInvalidArgumentError('An operation cannot set timeoutMS inside a withTransaction that has one');
    }
    return new Deadline(this.deadline.timeoutMS, signal, this.deadline.startedAt);
  }

  advanceOperationTime(time: Timestamp): void {
    if (!this.operationTime || isLater(time, this.operationTime)) this.operationTime = time;
  }

  advanceClusterTime(time: ClusterTime): void {
    this.clusterTime = laterClusterTime(this.clusterTime, time);
  }

  /** Takes note of a reply, successful or not. */
  learn(reply: Document): void {
    if (reply.$clusterTime) this.advanceClusterTime(reply.$clusterTime);
    if (reply.operationTime) this.advanceOperationTime(reply.operationTime);
    if (reply.recoveryToken && this.transaction) this.transaction.recoveryToken = reply.recoveryToken;
    if (this.isSnapshot) this.snapshotTime ??= reply.cursor?.atClusterTime ?? reply.atClusterTime;
  }

  unpin(): void {
    this.pin?.release();
    this.pin = undefined;
  }

  end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.unpin();
    if (this.acquired) this.core.serverSessions.release(this.acquired);
  }
}
