import type { ClientCore } from '../core.ts';
import { MongoExpiredSessionError, MongoInvalidArgumentError, MongoTransactionError } from '../errors/errors.ts';
import { narrow, type Scope } from '../scope.ts';
import { SessionState } from '../sessions/session-state.ts';
import type { Pin } from '../topology/pin.ts';
import type { Deadline } from '../transport/deadline.ts';
import type { Reply } from '../transport/serializer.ts';
import type { OperationOptions } from '../types/options.ts';
import { Execution } from './execution.ts';
import type { CommandSource, Traits } from './traits.ts';

/**
 * One call of the public API, which may take many commands, as a cursor or a bulk write does. They share its
 * settings, its session and its deadline. It must be ended.
 */
export class Call {
  readonly core: ClientCore;
  readonly id: number;
  readonly scope: Scope;
  readonly options: OperationOptions;
  readonly session: SessionState;
  /** Whether the session is the user's, and outlives the call. */
  readonly isExplicit: boolean;
  deadline: Deadline;
  /** Whether the next command may open a cursor, whose later commands must follow it to its server. */
  opensCursor = false;
  pin?: Pin;
  /** Whether to keep the deadline from the server, where it would bound the whole life of a cursor. */
  omitsMaxTime = false;

  constructor(scope: Scope, options: OperationOptions = {}, session = options.session?.state) {
    this.core = scope.core;
    this.id = ++scope.core.lastOperationId;
    this.options = options;
    this.scope = narrow(scope, options);
    this.isExplicit = session !== undefined;
    this.session = session ?? new SessionState(scope.core);
    this.deadline = this.session.deadlineFor(options.timeoutMS, scope.timeoutMS, options.signal);
    if (this.session.core !== scope.core)
      throw new MongoInvalidArgumentError('ClientSession must be from the same MongoClient');
    if (this.session.activeTransaction && (options.readConcern || options.writeConcern)) {
      throw new MongoTransactionError(
        `Cannot set ${options.readConcern ? 'read' : 'write'} concern after starting a transaction`,
      );
    }
  }

  /** A call that the session itself makes. */
  static within(scope: Scope, session: SessionState, deadline: Deadline): Call {
    const call = new this(scope, undefined, session);
    call.deadline = deadline;
    return call;
  }

  get isAcknowledged(): boolean {
    return this.scope.writeConcern?.w !== 0 || this.session.activeTransaction !== undefined;
  }

  /** Runs a command, retrying it where that is allowed. Throws for a failed command, but not for `writeErrors`. */
  run(traits: Traits, source: CommandSource, database = this.scope.database): Promise<Reply> {
    if (this.session.hasEnded) throw new MongoExpiredSessionError('Cannot use a session that has ended');
    return new Execution(this, traits, source, database).run();
  }

  /** Runs the call's only command. */
  async runAndEnd(traits: Traits, source: CommandSource, database?: string): Promise<Reply> {
    try {
      return await this.run(traits, source, database);
    } finally {
      this.end();
    }
  }

  /** Gives the next step a whole `timeoutMS` of its own. */
  restartDeadline(): void {
    const { timeoutMS, signal } = this.deadline;
    if (timeoutMS) this.deadline = this.session.deadlineFor(undefined, timeoutMS, signal);
  }

  unpin(): void {
    this.pin?.release();
    this.pin = undefined;
  }

  end(): void {
    this.unpin();
    if (!this.isExplicit) this.session.end();
  }
}
