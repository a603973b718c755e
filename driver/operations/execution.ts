// Runs one command to its end: picks a server, borrows a connection, sends, and decides whether to try again.
//
// A read may be repeated freely. A write may be repeated only under a transaction number, by which the server knows
// it and applies it once. Anything may be repeated if the server says that it shed the command unrun. Inside a
// transaction nothing else is: the error gets a label, and the whole transaction is the unit of retry.
import { ReadPreference } from '../concerns/read-preference.ts';
import { hasCode, isRetryableOverload, isTransientFailure } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import {
  MongoError,
  MongoErrorLabel,
  MongoInvalidArgumentError,
  MongoNetworkError,
  MongoOperationTimeoutError,
  MongoServerSelectionError,
  MongoTransactionError,
} from '../errors/errors.ts';
import type { Transaction } from '../sessions/session-state.ts';
import { Pin } from '../topology/pin.ts';
import { effectivePreference } from '../topology/selection.ts';
import type { Server } from '../topology/server.ts';
import type { Topology } from '../topology/topology.ts';
import type { Connection } from '../transport/connection.ts';
import type { Reply } from '../transport/serializer.ts';
import { sleep } from '../wire/timers.ts';
import type { Call } from './call.ts';
import { commandNameOf } from './command-events.ts';
import { type Envelope, seal } from './envelope.ts';
import { encodeMessage, roundTrip } from './round-trip.ts';
import { type CommandSource, LateCommand, type Payload, type Traits } from './traits.ts';

const OVERLOAD_BACKOFF = { initialMS: 100, maxMS: 10_000 };
/** Without a monitor to pace them, attempts on a server that is gone would spin. */
const UNMONITORED_PAUSE_MS = 10;

export class Execution implements Envelope {
  readonly call: Call;
  readonly traits: Traits;
  readonly database: string;
  readonly transaction?: Transaction;
  readonly expectsReply: boolean;
  readonly writesResults: boolean;
  readPreference: ReadPreference;
  deprioritized?: string[];
  startsTransaction = false;
  txnNumber?: number;
  private readonly source: CommandSource;
  private isRetryable: boolean;
  private retries = 0;
  private maxRetries: number;
  private lastError?: MongoError;
  /** Of the latest attempt. */
  private server?: Server;
  private wasSent = false;

  constructor(call: Call, traits: Traits, source: CommandSource, database: string) {
    const { session, core } = call;
    this.call = call;
    this.traits = traits;
    this.source = source;
    this.database = database;
    this.transaction = traits.endsTransaction ? session.transaction : session.activeTransaction;
    this.expectsReply = !traits.takesWriteConcern || call.isAcknowledged;
    this.writesResults = traits.access === 'write';
    this.readPreference = this.choosePreference();
    this.maxRetries = call.deadline.timeoutMS === undefined ? 1 : Infinity;
    const isEnabled = traits.access === 'read' ? core.options.retryReads : core.options.retryWrites;
    this.isRetryable =
      traits.endsTransaction ?? (!!traits.retryable && isEnabled && this.expectsReply && !this.transaction);
    if (!this.expectsReply && call.isExplicit) {
      throw new MongoInvalidArgumentError('Cannot have explicit session with unacknowledged writes');
    }
    if (session.transaction && !this.transaction) {
      session.transaction = undefined;
      session.unpin();
    }
  }

  async run(): Promise<Reply> {
    let reported: unknown;
    for (;;) {
      try {
        return await this.attempt();
      } catch (error) {
        if (!(error instanceof MongoError) || error instanceof MongoOperationTimeoutError) throw this.withCause(error);
        this.label(error);
        const { deadline } = this.call;
        if (deadline.timeoutMS !== undefined && hasCode(error, Code.MaxTimeMSExpired)) {
          throw deadline.timeoutError('on the server', error);
        }
        // An attempt that did nothing says less than an earlier one that may have done something.
        const didNothing = !this.wasSent || error.hasErrorLabel(MongoErrorLabel.NoWritesPerformed);
        if (reported === undefined || !didNothing) reported = error;
        if (!this.mayRetry(error)) throw reported;
        await this.prepareRetry(error);
      }
    }
  }

  private choosePreference(): ReadPreference {
    const { call, traits, transaction } = this;
    if (!traits.followsPreference) return ReadPreference.primary;
    const inherited = traits.access === 'unknown' ? ReadPreference.primary : call.scope.readPreference;
    const preference = call.options.readPreference
      ? call.scope.readPreference
      : (transaction?.readPreference ?? inherited);
    if (transaction && preference.mode !== 'primary') {
      throw new MongoTransactionError(`Read preference in a transaction must be primary, not ${preference.mode}`);
    }
    return preference;
  }

  private async attempt(): Promise<Reply> {
    const { core, deadline, session } = this.call;
    this.wasSent = false;
    deadline.signal?.throwIfAborted();
    const topology = core.topology ?? (await deadline.race('looking up hosts', Promise.resolve(core.open())));
    const pin = (this.traits.continuesCursor ? this.call.pin : undefined) ?? (this.transaction && session.pin);
    const server = pin?.server ?? topology.only ?? (await this.select(topology));
    this.server = server;
    if (this.writesResults && this.traits.followsPreference)
      this.readPreference = effectivePreference(topology.description, this);
    server.operationCount++;
    try {
      if (pin?.connection) return await pin.inTurn(() => this.send(server, pin.connection!));
      const borrowed = server.pool.checkOut(deadline);
      const connection = 'then' in borrowed ? await borrowed : borrowed;
      let newPin: Pin | undefined;
      try {
        if (this.transaction && !session.pin && (connection.peer.isMongos || core.options.loadBalanced)) {
          newPin = session.pin = new Pin(server, connection);
        }
        const reply = await this.send(server, connection);
        if (this.call.opensCursor && reply.fields.cursor?.id && !(this.transaction && session.pin)) {
          newPin = this.call.pin = new Pin(server, connection);
        }
        return reply;
      } finally {
        if (!newPin?.connection) server.pool.checkIn(connection);
      }
    } finally {
      server.operationCount--;
    }
  }

  private async select(topology: Topology): Promise<Server> {
    const { call, source } = this;
    const { events, options } = topology;
    const operation = source instanceof LateCommand ? source.name : commandNameOf(source);
    const event = {
      operation,
      operationId: call.id,
      selector: this.readPreference,
      topologyDescription: topology.description,
    };
    events.emit('serverSelectionStarted', event);
    let server: Server | undefined;
    try {
      server = topology.trySelect(this);
      if (!server) {
        const remainingTimeMS = Math.floor(
          Math.min(options.serverSelectionTimeoutMS || Infinity, call.deadline.remainingMS),
        );
        events.emit('waitingForSuitableServer', { ...event, remainingTimeMS });
        server = await topology.select(this, call.deadline);
      }
    } catch (failure) {
      events.emit('serverSelectionFailed', {
        ...event,
        topologyDescription: topology.description,
        failure: failure as Error,
      });
      throw failure;
    }
    const { address } = server;
    events.emit('serverSelectionSucceeded', { address, ...event, topologyDescription: topology.description });
    return server;
  }

  private async send(server: Server, connection: Connection): Promise<Reply> {
    const { call, source, traits, transaction } = this;
    const { peer } = connection;
    const { command, sequences, isMulti }: Payload =
      source instanceof LateCommand ? source.build(peer, this.lastError) : { command: source };
    if (this.isRetryable && traits.access === 'write' && !traits.endsTransaction) {
      if (!isMulti && !peer.isStandalone && peer.logicalSessionTimeoutMinutes !== undefined) {
        this.txnNumber ??= ++call.session.serverSession.txnNumber;
      } else if (this.txnNumber !== undefined) {
        throw this.lastError;
      } else {
        this.isRetryable = false;
      }
    }
    this.startsTransaction ||= transaction?.state === 'starting' && !traits.continuesCursor;
    const payload = { command: seal(command, this, server, peer), sequences };
    const message = encodeMessage(call, connection, payload, this.expectsReply);
    if (this.startsTransaction && transaction?.state === 'starting') {
      transaction.state = 'in_progress';
      transaction.isEmpty = false;
    }
    this.wasSent = true;
    try {
      return await roundTrip(call, connection, payload, message, this.expectsReply);
    } catch (error) {
      if (connection.failure && payload.command.lsid) call.session.serverSession.isDirty = true;
      server.onError(error, connection, 'command');
      throw error;
    }
  }

  /** Adds the labels that the server had no chance to. */
  private label(error: MongoError): void {
    const { traits, transaction } = this;
    const isUnreached = error instanceof MongoNetworkError || (!this.wasSent && isTransientFailure(error));
    if (isUnreached && this.isRetryable && traits.access === 'write')
      error.addErrorLabel(MongoErrorLabel.RetryableWriteError);
    if (!transaction) return;
    if (!traits.endsTransaction && (error instanceof MongoNetworkError || error instanceof MongoServerSelectionError)) {
      error.addErrorLabel(MongoErrorLabel.TransientTransactionError);
    }
    const mustMove = traits.endsTransaction && error.hasErrorLabel(MongoErrorLabel.RetryableWriteError);
    if (mustMove || error.hasErrorLabel(MongoErrorLabel.TransientTransactionError)) this.call.session.unpin();
  }

  private mayRetry(error: MongoError): boolean {
    const { access, endsTransaction } = this.traits;
    const { retryReads, retryWrites, maxAdaptiveRetries } = this.call.core.options;
    const mayResend = endsTransaction || ((access === 'write' || retryReads) && (access === 'read' || retryWrites));
    const isShed = mayResend && isRetryableOverload(error);
    if (isShed) this.maxRetries = maxAdaptiveRetries;
    if (this.retries >= this.maxRetries) return false;
    if (isShed || !this.isRetryable) return isShed;
    return access === 'read' ? isTransientFailure(error) : error.hasErrorLabel(MongoErrorLabel.RetryableWriteError);
  }

  private async prepareRetry(error: MongoError): Promise<void> {
    const { server } = this;
    const { core, deadline } = this.call;
    const isOverload = error.hasErrorLabel(MongoErrorLabel.SystemOverloadedError);
    if (
      server &&
      (core.topology?.description.type === 'Sharded' || (isOverload && core.options.enableOverloadRetargeting))
    ) {
      (this.deprioritized ??= []).push(server.address);
    }
    let pause = this.retries > 0 && !server?.isMonitored ? UNMONITORED_PAUSE_MS : 0;
    if (isOverload)
      pause = Math.random() * Math.min(OVERLOAD_BACKOFF.initialMS * 2 ** this.retries, OVERLOAD_BACKOFF.maxMS);
    if (pause >= deadline.remainingMS) throw deadline.timeoutError('retrying', error);
    if (pause > 0) await deadline.race('retrying', sleep(pause));
    this.lastError = error;
    this.retries++;
  }

  private withCause(error: unknown): unknown {
    if (error instanceof MongoOperationTimeoutError && this.lastError) error.cause ??= this.lastError;
    return error;
  }
}
