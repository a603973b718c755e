import type { Duplex } from 'node:stream';
import {
  type GivenOptions,
  mergeOptions,
  type MongoClientOptions,
  type MongoOptions,
  resolveOptions,
} from './client-options.ts';
import { normalizeAddress } from './connection-string/address.ts';
import { type ConnectionString, resolveSrv } from './connection-string/connection-string.ts';
import { systemDns } from './connection-string/srv.ts';
import { MongoNotConnectedError } from './errors/errors.ts';
import type { EventSink } from './events.ts';
import { startLogging } from './logging.ts';
import { type ClusterTime, laterClusterTime } from './sessions/cluster-time.ts';
import { ServerSessionPool } from './sessions/server-session.ts';
import { HelloMonitor } from './topology/monitor.ts';
import type { Network } from './topology/server.ts';
import { Topology } from './topology/topology.ts';
import { dialSocket } from './transport/socket.ts';

const SOCKETS: Network = { dial: (...args) => dialSocket(...args), monitor: (server) => new HelloMonitor(server) };

const notConnected = (): Error => new MongoNotConnectedError('Client must be connected before running operations');

/** Something that the server holds for us, and that closing the client must release. */
export interface Lease {
  release(): Promise<void>;
}

/** The state that a client shares with its databases, collections, cursors and sessions. */
export class ClientCore {
  options: MongoOptions;
  readonly events: EventSink;
  readonly isInProcess: boolean;
  readonly serverSessions = new ServerSessionPool();
  readonly cursors = new Set<Lease>();
  readonly sessions = new Set<Lease>();
  /** Set from the first operation until the client closes. */
  topology?: Topology;
  /** The latest that any server has told us. Each command carries it on, which is how routers keep in step. */
  clusterTime?: ClusterTime;
  lastRequestId = 0;
  lastOperationId = 0;
  /** From `close()` until the next `connect()`. */
  isClosed = false;
  readonly #uri: ConnectionString;
  readonly #given: GivenOptions;
  readonly #network: Network;
  #resolving?: Promise<Topology>;

  /** `connect` stands in for the network when the server is in this process. */
  constructor(uri: ConnectionString, options: MongoClientOptions, events: EventSink, connect?: () => Duplex) {
    this.#uri = uri;
    this.#given = mergeOptions(uri, options);
    this.#network = connect ? { dial: (connection) => connection.own(connect()) } : SOCKETS;
    this.options = resolveOptions(uri, this.#given, uri.isSrvProtocol ? [] : uri.hosts.map(normalizeAddress));
    this.events = events;
    startLogging(events, this.options);
    this.isInProcess = connect !== undefined;
  }

  open(): Topology | Promise<Topology> {
    if (this.topology) return this.topology;
    if (this.isClosed) throw notConnected();
    if (!this.options.srvHost) return this.#openTopology();
    return (this.#resolving ??= this.#resolveSrv().finally(() => (this.#resolving = undefined)));
  }

  advanceClusterTime(time: ClusterTime): void {
    this.clusterTime = laterClusterTime(this.clusterTime, time);
  }

  async #resolveSrv(): Promise<Topology> {
    const { dnsClient = systemDns(), srvHost } = this.options;
    const { hosts, options } = await resolveSrv(dnsClient, srvHost!, this.#given);
    if (this.isClosed) throw notConnected();
    this.options = resolveOptions(this.#uri, options, hosts);
    return this.#openTopology();
  }

  #openTopology(): Topology {
    const topology = (this.topology = new Topology(this.options, this.events, this.#network));
    topology.open();
    return topology;
  }
}
