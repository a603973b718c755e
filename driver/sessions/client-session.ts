import type { Timestamp } from 'bson';
import type { ReadConcernLike } from '../concerns/read-concern.ts';
import type { ReadPreferenceLike } from '../concerns/read-preference.ts';
import type { WriteConcernSettings } from '../concerns/write-concern.ts';
import type { Lease } from '../core.ts';
import { hasCode, hasLabel } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import {
  MongoExpiredSessionError,
  MongoErrorLabel,
  MongoInvalidArgumentError,
  MongoOperationTimeoutError,
  MongoTransactionError,
} from '../errors/errors.ts';
import { refuseUnknown } from '../known-options.ts';
import { narrow, type Scope } from '../scope.ts';
import { Deadline } from '../transport/deadline.ts';
import { monotonicNow, sleep } from '../wire/timers.ts';
import type { ClusterTime } from './cluster-time.ts';
import { abortTransaction, commitTransaction } from './end-transaction.ts';
import type { ServerSessionId } from './server-session.ts';
import { SessionState } from './session-state.ts';

export interface TransactionOptions {
  readConcern?: ReadConcernLike;
  writeConcern?: WriteConcernSettings;
  readPreference?: ReadPreferenceLike;
  maxCommitTimeMS?: number;
}

export interface ClientSessionOptions {
  /** Whether each operation sees the effects of those before it. True unless `snapshot` is. */
  causalConsistency?: boolean;
  /** Whether every read sees the data as it was at one moment. */
  snapshot?: boolean;
  /** That moment, if it is not to be the first read's. */
  snapshotTime?: Timestamp;
  defaultTransactionOptions?: TransactionOptions;
  /** The `timeoutMS` of a commit, an abort and a whole `withTransaction`. */
  defaultTimeoutMS?: number;
}

interface Timed {
  timeoutMS?: number;
}

const SESSION_OPTION_NAMES = [
  'causalConsistency',
  'snapshot',
  'snapshotTime',
  'defaultTransactionOptions',
  'defaultTimeoutMS',
];
const TRANSACTION_OPTION_NAMES = ['readConcern', 'writeConcern', 'readPreference', 'maxCommitTimeMS'];

/** How long `withTransaction` keeps trying when it has no `timeoutMS`. */
const TRANSACTION_RETRY_LIMIT_MS = 120_000;
const BACKOFF = { initialMS: 5, growth: 1.5, maxMS: 500 };

/** A series of operations that are causally consistent, and that may form transactions. Use one for one task at a time. */
export class ClientSession implements AsyncDisposable {
  readonly defaultTransactionOptions: Readonly<TransactionOptions>;
  readonly #scope: Scope;
  readonly #state: SessionState;
  readonly #lease: Lease = { release: () => this.endSession() };

  /** @internal */
  constructor(scope: Scope, options: ClientSessionOptions) {
    refuseUnknown(options, SESSION_OPTION_NAMES, 'A session');
    refuseUnknown(options.defaultTransactionOptions ?? {}, TRANSACTION_OPTION_NAMES, 'A transaction');
    const { snapshot = false, snapshotTime, causalConsistency = !snapshot } = options;
    if (snapshot && causalConsistency) throw new MongoInvalidArgumentError('snapshot excludes causalConsistency');
    if (snapshotTime && !snapshot) throw new MongoInvalidArgumentError('snapshotTime needs snapshot');
    this.defaultTransactionOptions = { ...options.defaultTransactionOptions };
    this.#scope = narrow(scope, { ...this.defaultTransactionOptions, timeoutMS: options.defaultTimeoutMS });
    this.#state = new SessionState(scope.core);
    this.#state.isCausal = causalConsistency;
    this.#state.isSnapshot = snapshot;
    this.#state.snapshotTime = snapshotTime;
    scope.core.sessions.add(this.#lease);
  }

  /** @internal */
  get state(): SessionState {
    return this.#state;
  }

  get id(): ServerSessionId {
    return this.#state.serverSession.id;
  }

  get hasEnded(): boolean {
    return this.#state.hasEnded;
  }

  get clusterTime(): ClusterTime | undefined {
    return this.#state.clusterTime;
  }

  get operationTime(): Timestamp | undefined {
    return this.#state.operationTime;
  }

  get snapshotEnabled(): boolean {
    return this.#state.isSnapshot;
  }

  get snapshotTime(): Timestamp | undefined {
    return this.#state.snapshotTime;
  }

  /** With `advanceOperationTime`, makes this session follow on from another. */
  advanceClusterTime(clusterTime: ClusterTime): void {
    if (clusterTime?.clusterTime?._bsontype !== 'Timestamp') {
      throw new MongoInvalidArgumentError('A cluster time must have a clusterTime that is a Timestamp');
    }
    this.#state.advanceClusterTime(clusterTime);
  }

  advanceOperationTime(operationTime: Timestamp): void {
    this.#state.advanceOperationTime(operationTime);
  }

  equals(other: ClientSession): boolean {
    return this.id === other.id;
  }

  inTransaction(): boolean {
    return this.#state.activeTransaction !== undefined;
  }

  /** Sends nothing: the transaction begins with its first operation. */
  startTransaction(options: TransactionOptions = {}): void {
    refuseUnknown(options, TRANSACTION_OPTION_NAMES, 'A transaction');
    const state = this.#live();
    if (state.isSnapshot) throw new MongoTransactionError('Transactions are not supported in snapshot sessions');
    if (state.activeTransaction) throw new MongoTransactionError('Transaction already in progress');
    const { readConcern, writeConcern, readPreference } = narrow(this.#scope, options);
    if (writeConcern?.isAcknowledged === false) {
      throw new MongoTransactionError('Transactions do not support unacknowledged write concerns');
    }
    const maxCommitTimeMS = options.maxCommitTimeMS ?? this.defaultTransactionOptions.maxCommitTimeMS;
    state.unpin();
    state.serverSession.txnNumber++;
    state.transaction = {
      state: 'starting',
      isEmpty: true,
      readConcern,
      writeConcern,
      readPreference,
      maxCommitTimeMS,
    };
  }

  /** May be called again after an error labelled `UnknownTransactionCommitResult`. */
  async commitTransaction(options?: Timed): Promise<void> {
    await commitTransaction(this.#scope, this.#live(), this.#deadline(options));
  }

  async abortTransaction(options?: Timed): Promise<void> {
    await abortTransaction(this.#scope, this.#live(), this.#deadline(options));
  }

  /**
   * Runs `callback` in a transaction and commits it. After a transient error it runs the whole callback again, so the
   * callback must pass the session to each operation, let errors through, and be safe to repeat.
   */
  async withTransaction<T>(
    callback: (session: ClientSession) => Promise<T>,
    options: TransactionOptions & Timed = {},
  ): Promise<T> {
    const { timeoutMS, ...transactionOptions } = options;
    const deadline = this.#deadline({ timeoutMS });
    const isTimed = deadline.timeoutMS !== undefined;
    const giveUpAt = monotonicNow() + (isTimed ? deadline.remainingMS : TRANSACTION_RETRY_LIMIT_MS);
    for (let retries = 0; ; retries++) {
      this.startTransaction(transactionOptions);
      if (isTimed) this.#state.deadline = deadline;
      try {
        const result = await callback(this);
        if (this.inTransaction()) await this.#commitUntilKnown(giveUpAt);
        return result;
      } catch (error) {
        // The abort gets a fresh limit, since the old one may be why we are here.
        const fresh = Deadline.start(deadline.timeoutMS);
        if (this.inTransaction()) await abortTransaction(this.#scope, this.#state, fresh).catch(() => {});
        if (!hasLabel(error, MongoErrorLabel.TransientTransactionError)) throw error;
        const pause = Math.random() * Math.min(BACKOFF.initialMS * BACKOFF.growth ** retries, BACKOFF.maxMS);
        if (monotonicNow() + pause >= giveUpAt)
          throw isTimed ? deadline.timeoutError('in a transaction', error) : error;
        await sleep(pause);
      } finally {
        this.#state.deadline = undefined;
      }
    }
  }

  /** Aborts a transaction in progress. It never throws, and may be called twice. */
  async endSession(options?: Timed): Promise<void> {
    if (this.inTransaction()) await this.abortTransaction(options).catch(() => {});
    this.#state.end();
    this.#scope.core.sessions.delete(this.#lease);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.endSession();
  }

  /** Stops a session that is passed where a document belongs from being stored. */
  toBSON(): never {
    throw new MongoInvalidArgumentError('ClientSession cannot be serialized to BSON');
  }

  async #commitUntilKnown(giveUpAt: number): Promise<void> {
    for (;;) {
      try {
        return await this.commitTransaction();
      } catch (error) {
        const isOutOfTime =
          error instanceof MongoOperationTimeoutError ||
          hasCode(error, Code.MaxTimeMSExpired) ||
          monotonicNow() >= giveUpAt;
        if (isOutOfTime || !hasLabel(error, MongoErrorLabel.UnknownTransactionCommitResult)) throw error;
        await sleep(BACKOFF.initialMS);
      }
    }
  }

  #live(): SessionState {
    if (this.hasEnded) throw new MongoExpiredSessionError('Cannot use a session that has ended');
    return this.#state;
  }

  #deadline(options?: Timed): Deadline {
    return this.#state.deadlineFor(options?.timeoutMS, this.#scope.timeoutMS);
  }
}
