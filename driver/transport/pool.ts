// The connections to one server.
//
// Clearing a pool does not hunt its connections down. It moves to a new generation, and each older connection is
// closed when it is next seen. A monitored pool then pauses, refusing check-outs until a check finds the server well
// again. Behind a load balancer each service has a generation of its own, and nothing pauses.
import type { ObjectId } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import { MongoPoolClearedError, MongoPoolClosedError, MongoWaitQueueTimeoutError } from '../errors/errors.ts';
import type { CheckOutFailedReason, ConnectionClosedReason, EventSink, PoolEvents } from '../events.ts';
import { clearTimeout, monotonicNow, setTimeout } from '../wire/timers.ts';
import { Connection } from './connection.ts';
import { after, type Deadline, NOTHING_TO_CANCEL } from './deadline.ts';

const OPTION_NAMES = [
  'maxPoolSize',
  'minPoolSize',
  'maxConnecting',
  'maxIdleTimeMS',
  'maxLifeTimeMS',
  'waitQueueTimeoutMS',
] as const;
const UPKEEP_INTERVAL_MS = 100;

export interface PoolOwner {
  readonly address: string;
  readonly options: Pick<MongoOptions, (typeof OPTION_NAMES)[number]>;
  readonly events: EventSink;
  /** Whether a monitor will call `ready` after the pool is cleared. */
  readonly isMonitored: boolean;
  /** Dials, shakes hands and logs in. */
  establish(connection: Connection): Promise<void>;
}

interface Waiter {
  /** False if the waiter has already given up. */
  serve(connection: Connection): boolean;
  fail(error: Error, reason: CheckOutFailedReason): void;
}

export interface ClearOptions {
  cause?: Error;
  serviceId?: ObjectId;
  interruptInUseConnections?: boolean;
}

export class ConnectionPool {
  generation = 0;
  private readonly owner: PoolOwner;
  private state: 'paused' | 'ready' | 'closed' = 'paused';
  private pauseCause?: Error;
  private readonly serviceGenerations = new Map<string, number>();
  /** The most recently used is last, and is used first, so that the rest can age out. */
  private idle: Connection[] = [];
  private readonly connecting = new Set<Connection>();
  /** Those of `connecting` that were opened for `minPoolSize`, and that will go to the first who waits. */
  private readonly unclaimed = new Set<Connection>();
  /** Idle or checked out. */
  private readonly established = new Set<Connection>();
  private readonly waiters = new Set<Waiter>();
  private lastConnectionId = 0;
  private upkeepTimer?: NodeJS.Timeout;

  constructor(owner: PoolOwner) {
    this.owner = owner;
    const options = Object.fromEntries(OPTION_NAMES.map((name) => [name, owner.options[name]]));
    this.publish('connectionPoolCreated', { options });
  }

  get idleCount(): number {
    return this.idle.length;
  }

  generationOf(serviceId?: ObjectId): number {
    return serviceId ? (this.serviceGenerations.get(serviceId.toHexString()) ?? 0) : this.generation;
  }

  isStale(connection: Connection): boolean {
    return connection.generation !== this.generationOf(connection.peer.serviceId);
  }

  ready(): void {
    if (this.state !== 'paused') return;
    this.state = 'ready';
    this.publish('connectionPoolReady', {});
    this.scheduleUpkeep(0);
  }

  checkOut(deadline: Deadline): Connection | Promise<Connection> {
    this.publish('connectionCheckOutStarted', {});
    const connection = this.state === 'ready' && this.waiters.size === 0 ? this.takeIdle() : undefined;
    if (!connection) return this.wait(deadline);
    this.publish('connectionCheckedOut', { connectionId: connection.id, durationMS: 0 });
    return connection;
  }

  checkIn(connection: Connection): void {
    this.publish('connectionCheckedIn', { connectionId: connection.id });
    this.shelve(connection);
  }

  clear({ cause, serviceId, interruptInUseConnections = false }: ClearOptions = {}): void {
    if (this.state === 'closed') return;
    if (serviceId) this.serviceGenerations.set(serviceId.toHexString(), this.generationOf(serviceId) + 1);
    else this.generation++;
    if (this.state === 'ready') this.publish('connectionPoolCleared', { serviceId, interruptInUseConnections });
    if (this.owner.isMonitored) {
      this.state = 'paused';
      this.pauseCause = cause;
      this.serveWaiters();
    }
    if (interruptInUseConnections) this.interrupt(() => this.clearedError());
    if (this.idle.length > 0) this.scheduleUpkeep(0);
  }

  /** With `interruption`, commands in progress fail with it. Otherwise they finish first. */
  close(interruption?: () => Error): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    clearTimeout(this.upkeepTimer);
    this.serveWaiters();
    for (const connection of this.idle.splice(0)) this.discard(connection, 'poolClosed');
    if (interruption) this.interrupt(interruption);
    this.publish('connectionPoolClosed', {});
  }

  private wait(deadline: Deadline): Promise<Connection> {
    const startedAt = monotonicNow();
    const { address, options } = this.owner;
    return new Promise((resolve, reject) => {
      let isWaiting = true;
      const leave = (): boolean => {
        const wasWaiting = isWaiting;
        isWaiting = false;
        this.waiters.delete(waiter);
        cancelWatch();
        cancelTimer();
        return wasWaiting;
      };
      const waiter: Waiter = {
        serve: (connection) => {
          if (!leave()) return false;
          this.publish('connectionCheckedOut', { connectionId: connection.id, durationMS: monotonicNow() - startedAt });
          resolve(connection);
          return true;
        },
        fail: (error, reason) => {
          if (!leave()) return;
          this.publish('connectionCheckOutFailed', { reason, error, durationMS: monotonicNow() - startedAt });
          reject(error);
        },
      };
      const timeOut = (): void => {
        const message = `Timed out while checking out a connection from connection pool for ${address}`;
        if (this.waiters.has(waiter)) waiter.fail(new MongoWaitQueueTimeoutError(message), 'timeout');
      };
      const hasOwnLimit = options.waitQueueTimeoutMS > 0 && deadline.timeoutMS === undefined;
      const cancelTimer = hasOwnLimit ? after(options.waitQueueTimeoutMS, timeOut) : NOTHING_TO_CANCEL;
      const cancelWatch = deadline.watch('waiting for a connection', (error) => waiter.fail(error, 'timeout'));
      this.waiters.add(waiter);
      this.serveWaiters();
    });
  }

  private serveWaiters(): void {
    const limit = this.owner.options.maxPoolSize || Infinity;
    for (const waiter of this.waiters) {
      if (this.state === 'closed') {
        const error = new MongoPoolClosedError('Attempted to check out a connection from closed connection pool');
        waiter.fail(error, 'poolClosed');
      } else if (this.state === 'paused') {
        waiter.fail(this.clearedError(), 'connectionError');
      } else {
        const connection = this.takeIdle();
        if (connection) waiter.serve(connection);
        else if (this.waiters.size > this.unclaimed.size && this.canGrow(limit)) void this.grow(waiter);
        else return;
      }
    }
  }

  private canGrow(limit: number): boolean {
    const { size } = this.connecting;
    return size < this.owner.options.maxConnecting && size + this.established.size < limit;
  }

  /** Opens a connection, which outlives a waiter that gives up on it. */
  private async grow(waiter?: Waiter): Promise<void> {
    const connection = new Connection(++this.lastConnectionId, this.owner.address, this.generation);
    if (waiter) this.waiters.delete(waiter);
    else this.unclaimed.add(connection);
    this.connecting.add(connection);
    this.publish('connectionCreated', { connectionId: connection.id });
    const failure = await this.owner.establish(connection).catch((error: Error) => error);
    this.connecting.delete(connection);
    this.unclaimed.delete(connection);
    if (failure) {
      this.discard(connection, 'error', failure);
      waiter?.fail(failure, 'connectionError');
      return this.serveWaiters();
    }
    this.established.add(connection);
    this.publish('connectionReady', { connectionId: connection.id, durationMS: monotonicNow() - connection.createdAt });
    if (waiter?.serve(connection)) this.serveWaiters();
    else this.shelve(connection);
  }

  private shelve(connection: Connection): void {
    if (this.owner.options.maxIdleTimeMS) connection.idleSince = monotonicNow();
    if (this.keep(connection)) this.idle.push(connection);
    if (this.waiters.size > 0) this.serveWaiters();
  }

  private takeIdle(): Connection | undefined {
    let connection: Connection | undefined;
    do connection = this.idle.pop();
    while (connection && !this.keep(connection));
    return connection;
  }

  /** Whether a connection is still fit for use. One that is not is discarded. */
  private keep(connection: Connection): boolean {
    const reason = this.reasonToDiscard(connection);
    if (reason) this.discard(connection, reason);
    return !reason;
  }

  private reasonToDiscard(connection: Connection): ConnectionClosedReason | undefined {
    const { maxIdleTimeMS, maxLifeTimeMS } = this.owner.options;
    if (this.state === 'closed') return 'poolClosed';
    if (connection.failure) return 'error';
    if (this.isStale(connection)) return 'stale';
    if (maxIdleTimeMS && monotonicNow() - connection.idleSince > maxIdleTimeMS) return 'idle';
    if (maxLifeTimeMS && monotonicNow() - connection.createdAt > maxLifeTimeMS) return 'expired';
    return undefined;
  }

  private discard(connection: Connection, reason: ConnectionClosedReason, error = connection.failure): void {
    this.established.delete(connection);
    connection.close();
    this.publish('connectionClosed', { connectionId: connection.id, reason, error });
  }

  private interrupt(error: () => Error): void {
    for (const connection of [...this.connecting, ...this.established]) {
      if (!this.idle.includes(connection)) connection.close(error());
    }
  }

  private scheduleUpkeep(delay: number): void {
    const { minPoolSize, maxIdleTimeMS, maxLifeTimeMS } = this.owner.options;
    const isRecurring = minPoolSize + maxIdleTimeMS + maxLifeTimeMS > 0;
    // Without a monitor the pool may be in process, where a timer that nothing asked for would show up as a leak.
    if (!isRecurring && (delay > 0 || !this.owner.isMonitored)) return;
    clearTimeout(this.upkeepTimer);
    this.upkeepTimer = setTimeout(() => this.upkeep(), delay).unref();
  }

  private upkeep(): void {
    this.idle = this.idle.filter((connection) => this.keep(connection));
    if (this.state !== 'ready') return;
    this.scheduleUpkeep(UPKEEP_INTERVAL_MS);
    while (this.canGrow(this.owner.options.minPoolSize)) void this.grow();
  }

  private clearedError(): MongoPoolClearedError {
    const cause = this.pauseCause;
    const message = `Connection pool for ${this.owner.address} was cleared${cause ? ` after: ${cause.message}` : ''}`;
    return new MongoPoolClearedError(message, { cause });
  }

  private publish<Name extends keyof PoolEvents>(
    name: Name,
    fields: Omit<PoolEvents[Name][0], 'address' | 'time'>,
  ): void {
    const events: NodeJS.EventEmitter = this.owner.events;
    if (events.listenerCount(name) > 0) events.emit(name, { address: this.owner.address, time: new Date(), ...fields });
  }
}
