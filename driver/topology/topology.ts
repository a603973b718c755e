import type { MongoOptions } from '../client-options.ts';
import { MongoClientClosedError, MongoCompatibilityError, MongoServerSelectionError } from '../errors/errors.ts';
import type { EventSink } from '../events.ts';
import { Authenticator } from '../transport/authenticator.ts';
import { after, type Deadline, NOTHING_TO_CANCEL } from '../transport/deadline.ts';
import { monotonicNow } from '../wire/timers.ts';
import { applyReport } from './discovery.ts';
import { type Criteria, inLatencyWindow, pickLeastBusy, suitableServers } from './selection.ts';
import { hasServerChanged, type ServerDescription, unknownServer } from './server-description.ts';
import { type Network, Server, type ServerOwner } from './server.ts';
import { chooseHosts, pollSrv } from './srv-poller.ts';
import {
  emptyTopology,
  hasTopologyChanged,
  incompatibilityOf,
  initialTopology,
  type TopologyDescription,
} from './topology-description.ts';

const clientClosed = (): Error => new MongoClientClosedError('The client was closed during the operation');

/** The servers of a deployment, kept in step with what they report, and the operations waiting for one of them. */
export class Topology implements ServerOwner {
  readonly options: MongoOptions;
  readonly events: EventSink;
  readonly network: Network;
  readonly authenticator?: Authenticator;
  readonly servers = new Map<string, Server>();
  description = emptyTopology();
  readonly topologyId = Math.random().toString(36).slice(2);
  /** Each looks again for its server, and removes itself once it has settled. */
  private readonly waiters = new Set<() => void>();
  /** The one server of an unmonitored topology, which takes every operation. */
  only?: Server;
  private stopPolling = NOTHING_TO_CANCEL;
  private isClosed = false;

  constructor(options: MongoOptions, events: EventSink, network: Network) {
    this.options = options;
    this.events = events;
    this.network = options.loadBalanced ? { dial: network.dial } : network;
    this.authenticator = options.credentials && new Authenticator(options.credentials, options);
  }

  get hasWaiters(): boolean {
    return this.waiters.size > 0;
  }

  open(): void {
    const { options, topologyId } = this;
    this.events.emit('topologyOpening', { topologyId });
    this.adopt(initialTopology(options));
    if (!this.network.monitor) this.only = this.servers.get(options.hosts[0]);
    if (options.loadBalanced) this.report({ ...unknownServer(options.hosts[0]), type: 'LoadBalancer' });
    else if (options.srvHost) this.stopPolling = pollSrv(options, (addresses) => this.onRescan(addresses));
  }

  report(server: ServerDescription, settle?: () => void): void {
    const { address } = server;
    const previous = this.description;
    const next = this.isClosed ? previous : applyReport(previous, server, this.options.hosts.length);
    if (next === previous) return;
    const previousDescription = previous.servers.get(address)!;
    const newDescription = next.servers.get(address) ?? server;
    if (hasServerChanged(previousDescription, newDescription)) {
      const { topologyId } = this;
      this.events.emit('serverDescriptionChanged', { topologyId, address, previousDescription, newDescription });
    }
    if (next.servers.has(address) && newDescription.type !== 'Unknown') this.servers.get(address)!.pool.ready();
    this.adopt(next);
    settle?.();
    for (const waiter of this.waiters) waiter();
  }

  /** A server that suits, if one is known now. */
  trySelect(criteria: Criteria): Server | undefined {
    if (this.isClosed) throw clientClosed();
    if (this.only) return this.only;
    const { description, options } = this;
    const incompatibility = incompatibilityOf(description);
    if (incompatibility) throw new MongoCompatibilityError(incompatibility);
    const suitable = suitableServers(description, criteria, options.heartbeatFrequencyMS);
    if (suitable.length === 0) return undefined;
    return pickLeastBusy(
      inLatencyWindow(suitable, options.localThresholdMS).map(({ address }) => this.servers.get(address)!),
    );
  }

  /** Waits for a server that suits. */
  select(criteria: Criteria, deadline: Deadline): Promise<Server> {
    const { serverSelectionTimeoutMS, serverSelectionTryOnce } = this.options;
    const startedAt = monotonicNow();
    const isChecked = ({ lastUpdateTime = 0 }: ServerDescription): boolean => lastUpdateTime >= startedAt;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiters.delete(look);
        cancelTimer();
        cancelWatch();
      };
      const fail = (error: unknown): void => {
        leave();
        reject(error);
      };
      const giveUp = (): void => {
        const error = this.selectionError(criteria, monotonicNow() - startedAt);
        fail(deadline.timeoutMS === undefined ? error : deadline.timeoutError('selecting a server', error));
      };
      const look = (): void => {
        try {
          const server = this.trySelect(criteria);
          if (server) {
            leave();
            resolve(server);
          } else if (serverSelectionTryOnce && [...this.description.servers.values()].every(isChecked)) {
            giveUp();
          } else {
            for (const { monitor } of this.servers.values()) monitor?.requestCheck();
          }
        } catch (error) {
          fail(error);
        }
      };
      const cancelTimer = after(serverSelectionTimeoutMS || Infinity, giveUp);
      const cancelWatch = deadline.watch('selecting a server', (error) =>
        deadline.signal?.aborted ? fail(error) : giveUp(),
      );
      this.waiters.add(look);
      look();
    });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.only = undefined;
    this.stopPolling();
    for (const waiter of this.waiters) waiter();
    for (const server of this.servers.values()) this.remove(server, clientClosed);
    this.adopt(emptyTopology());
    this.events.emit('topologyClosed', { topologyId: this.topologyId });
  }

  /** Makes `next` the description, and opens and closes servers to match it. */
  private adopt(next: TopologyDescription): void {
    const { topologyId, events, description: previous } = this;
    this.description = next;
    for (const server of this.servers.values()) {
      if (!next.servers.has(server.address)) this.remove(server);
    }
    if (hasTopologyChanged(previous, next)) {
      events.emit('topologyDescriptionChanged', { topologyId, previousDescription: previous, newDescription: next });
    }
    for (const address of next.servers.keys()) {
      if (this.servers.has(address) || this.isClosed) continue;
      events.emit('serverOpening', { topologyId, address });
      this.servers.set(address, new Server(address, this));
    }
  }

  private remove(server: Server, interruption?: () => Error): void {
    this.servers.delete(server.address);
    server.close(interruption);
    this.events.emit('serverClosed', { topologyId: this.topologyId, address: server.address });
  }

  private onRescan(found: string[]): void {
    const { type, servers } = this.description;
    if (type !== 'Sharded' && type !== 'Unknown') return this.stopPolling();
    const addresses = chooseHosts([...servers.keys()], found, this.options.srvMaxHosts);
    const entries = addresses.map((address) => [address, servers.get(address) ?? unknownServer(address)] as const);
    this.adopt({ ...this.description, servers: new Map(entries) });
  }

  private selectionError({ readPreference }: Criteria, waitedMS: number): MongoServerSelectionError {
    const servers = [...this.description.servers.values()];
    const states = servers.map(
      ({ address, type, error }) => `${address} is ${type}${error ? ` (${error.message})` : ''}`,
    );
    const message =
      `Server selection timed out after ${Math.round(waitedMS)} ms with no server for the read preference ` +
      `${readPreference.mode}: ${states.join(', ') || 'no host belongs to the deployment'}`;
    return new MongoServerSelectionError(message, this.description, {
      cause: servers.find(({ error }) => error)?.error,
    });
  }
}
