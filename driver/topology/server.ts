import type { MongoOptions } from '../client-options.ts';
import { isShutdownError, isStateChangeError } from '../errors/classify.ts';
import {
  MongoError,
  MongoErrorLabel,
  MongoNetworkError,
  MongoNetworkTimeoutError,
  MongoPoolClearedError,
  MongoServerError,
} from '../errors/errors.ts';
import type { EventSink } from '../events.ts';
import type { Authenticator } from '../transport/authenticator.ts';
import type { Connection } from '../transport/connection.ts';
import { after, NOTHING_TO_CANCEL } from '../transport/deadline.ts';
import { handshake, openStream } from '../transport/handshake.ts';
import { ConnectionPool, type PoolOwner } from '../transport/pool.ts';
import type { Dialer } from '../transport/socket.ts';
import type { Monitor, MonitoredServer } from './monitor.ts';
import { RoundTripTimes } from './round-trip-times.ts';
import {
  compareTopologyVersions,
  type ServerDescription,
  topologyVersionOf,
  unknownServer,
} from './server-description.ts';
import type { TopologyDescription } from './topology-description.ts';

/** How a client reaches its servers. */
export interface Network {
  dial: Dialer;
  /** Absent if there is one server whose state need not be known, as in process or behind a load balancer. */
  monitor?: (server: MonitoredServer) => Monitor;
}

/** What a server needs of its topology. */
export interface ServerOwner {
  readonly topologyId: string;
  readonly options: MongoOptions;
  readonly events: EventSink;
  readonly network: Network;
  readonly authenticator?: Authenticator;
  readonly description: TopologyDescription;
  readonly hasWaiters: boolean;
  /** `settle` runs once the description is in place, before any waiting operation sees it. */
  report(description: ServerDescription, settle?: () => void): void;
}

export type Phase = 'handshake' | 'login' | 'command';

/** The ways in which an overloaded server turns a connection away, as opposed to a bad name or certificate. */
const OVERLOAD_SYMPTOMS = [undefined, 'ECONNRESET', 'ECONNREFUSED', 'EPIPE', 'ETIMEDOUT'];

/** One member of the deployment: its pool, its monitor, and what its errors mean. */
export class Server implements PoolOwner, MonitoredServer {
  readonly address: string;
  readonly options: MongoOptions;
  readonly events: EventSink;
  readonly dial: Dialer;
  readonly isMonitored: boolean;
  readonly roundTripTimes = new RoundTripTimes();
  readonly pool: ConnectionPool;
  readonly monitor?: Monitor;
  operationCount = 0;
  private readonly owner: ServerOwner;
  private isClosed = false;

  constructor(address: string, owner: ServerOwner) {
    this.address = address;
    this.owner = owner;
    this.options = owner.options;
    this.events = owner.events;
    this.dial = owner.network.dial;
    this.isMonitored = owner.network.monitor !== undefined;
    this.pool = new ConnectionPool(this);
    this.monitor = owner.network.monitor?.(this);
    if (!this.isMonitored) this.pool.ready();
  }

  get topologyId(): string {
    return this.owner.topologyId;
  }

  get description(): ServerDescription {
    return this.owner.description.servers.get(this.address) ?? unknownServer(this.address);
  }

  async establish(connection: Connection): Promise<void> {
    const { options } = this;
    const { authenticator } = this.owner;
    const { connectTimeoutMS } = options;
    const cancel = connectTimeoutMS ? after(connectTimeoutMS, () => connection.timeOut()) : NOTHING_TO_CANCEL;
    let phase: Phase = 'handshake';
    try {
      await openStream(connection, this.dial, options);
      const hello = await handshake(connection, options, authenticator?.handshakeFields);
      if (hello.serviceId) connection.generation = this.pool.generationOf(hello.serviceId);
      phase = 'login';
      await authenticator?.logIn(connection, hello);
    } catch (error) {
      this.onError(error, connection, phase);
      throw error;
    } finally {
      cancel();
    }
  }

  onCheck(description: ServerDescription): void {
    const { error } = description;
    const interruptInUseConnections = error instanceof MongoNetworkTimeoutError;
    this.owner.report(description, error && (() => this.pool.clear({ cause: error, interruptInUseConnections })));
  }

  onRest(): void {
    if (this.owner.hasWaiters) this.monitor?.requestCheck();
  }

  /** Draws what conclusions an operation's error allows about the server. */
  onError(error: unknown, connection: Connection, phase: Phase): void {
    if (this.isClosed || !(error instanceof MongoError) || error instanceof MongoPoolClearedError) return;
    if (phase === 'handshake' && error instanceof MongoNetworkError && this.isOverloadSymptom(error)) {
      // To drop every connection to a busy server, and then open them all again, would only add to its load.
      error.addErrorLabel(MongoErrorLabel.SystemOverloadedError);
      error.addErrorLabel(MongoErrorLabel.RetryableError);
      return;
    }
    if (this.pool.isStale(connection)) return;
    if (error instanceof MongoServerError && isStateChangeError(error)) {
      if (compareTopologyVersions(topologyVersionOf(error), this.description.topologyVersion) <= 0) return;
      this.distrust(error, connection, isShutdownError(error) || phase !== 'command');
      this.monitor?.requestCheck();
    } else if (phase !== 'command') {
      this.distrust(error, connection, true);
    } else if (error instanceof MongoNetworkError && !(error instanceof MongoNetworkTimeoutError)) {
      this.distrust(error, connection, true);
    }
  }

  close(interruption?: () => Error): void {
    this.isClosed = true;
    this.monitor?.close();
    this.pool.close(interruption);
  }

  private isOverloadSymptom({ cause }: MongoNetworkError): boolean {
    const code = cause && ((cause as NodeJS.ErrnoException).code ?? 'other');
    return this.isMonitored && OVERLOAD_SYMPTOMS.includes(code as string | undefined);
  }

  private distrust(cause: MongoError, { peer: { serviceId } }: Connection, dropConnections: boolean): void {
    const clear = (): void => this.pool.clear({ cause, serviceId });
    if (this.isMonitored) {
      this.owner.report(unknownServer(this.address, cause), dropConnections ? clear : undefined);
      // A streaming monitor would otherwise not speak until the server changed or a heartbeat passed.
      if (cause instanceof MongoNetworkError || !topologyVersionOf(cause as MongoServerError))
        this.monitor?.cancelCheck();
    } else if (dropConnections && (serviceId || !this.options.loadBalanced)) {
      clear();
    }
  }
}
