import { clearTimeout } from '../../driver/wire/timers.ts';
import { PlanCaches } from '../planner/plan-cache.ts';
import { Abandonment } from '../sessions/abandonment.ts';
import { CursorRegistry } from '../sessions/cursor-registry.ts';
import { HeapGuard } from '../sessions/heap-guard.ts';
import { SessionRegistry } from '../sessions/session-registry.ts';
import { Transactions } from '../sessions/transactions.ts';
import type { Catalog } from '../storage/catalog.ts';
import { ChangeLog } from '../storage/change-log.ts';
import { Clock } from '../storage/clock.ts';
import { Random } from '../storage/random.ts';
import { initialCatalog } from '../storage/system-collections.ts';
import { Code, ServerError } from '../values/index.ts';
import type { ObjectId } from '../values/index.ts';
import { Parameters } from './admin/parameter-values.ts';
import { WriteGate } from './admin/write-gate.ts';
import { LOCAL_LINK, peerOf } from './client.ts';
import type { Client } from './client.ts';
import { Monitor } from './diagnostics/monitor.ts';
import { clientDisconnected, onlyReads } from './disconnection.ts';
import { FailPoints } from './fail-points/fail-points.ts';
import type { DefaultConcerns } from './sessions/concern-fields.ts';

export interface EngineSettings {
  /** The replica set's name; absent on a standalone. */
  readonly replicaSet: string | undefined;
  /** Commands need a login, and the privileges for what they do. */
  readonly auth?: boolean;
  readonly randomSeed?: number;
  readonly requireIndexes?: boolean;
  readonly shuffleUnsorted?: boolean;
  /** The bytes in use from which writes are refused. */
  readonly maxMemory?: number;
}

/** The real time would make a seeded server's ids differ from run to run. */
const SEEDED_ID_TIME = Date.UTC(2020, 0, 1);

/** One server's whole state. It knows nothing of sockets. */
export class Engine {
  readonly clock = new Clock();
  readonly random: Random;
  /** Their ids must not repeat when a seeded generator is wound back. */
  readonly cursors = new CursorRegistry(this.clock, new Random());
  readonly catalog: Catalog;
  readonly planCaches = new PlanCaches();
  readonly clients = new Set<Client>();
  /** Every committed change passes through it. */
  readonly changes: ChangeLog;
  readonly heap: HeapGuard;
  /** How long a command without `maxTimeMS` may keep the thread at one stretch. */
  maxUnbrokenMs = 10_000;
  readonly transactions: Transactions = new Transactions(this);
  readonly sessions: SessionRegistry;
  readonly abandonment = new Abandonment(
    (peer) => [...this.clients].some((client) => peerOf(client) === peer),
    (peer) => this.sessions.abandon(peer),
  );
  readonly failPoints: FailPoints;
  readonly monitor = new Monitor(this.clock);
  readonly parameters = new Parameters();
  readonly writeGate = new WriteGate();
  defaultConcerns: DefaultConcerns = {};
  /** The next pass over the TTL indexes. */
  expiryTimer: NodeJS.Timeout | undefined = undefined;
  /** Tells drivers this server from an earlier one at the same address. */
  readonly processId = new Random().objectId(this.clock.now());
  /** Ends the localhost exception for good. */
  hasHadUsers = false;
  clientsSeen = 0;
  stopped = false;

  constructor(readonly settings: EngineSettings) {
    this.random = new Random(settings.randomSeed);
    this.catalog = initialCatalog(this.random);
    this.failPoints = new FailPoints(this.random);
    this.changes = new ChangeLog(this.clock, settings.replicaSet !== undefined);
    this.heap = new HeapGuard(this.changes, settings.maxMemory);
    this.sessions = new SessionRegistry(this.clock, this.cursors, this.transactions, this.heap);
  }

  newObjectId(): ObjectId {
    const { clock, random, settings } = this;
    if (settings.randomSeed === undefined) return random.objectId(clock.now());
    return random.objectId(clock.stoppedAt ?? SEEDED_ID_TIME + clock.offset);
  }

  connect(serverAddress: string, clientAddress: string, link = LOCAL_LINK): Client {
    const client: Client = { id: ++this.clientsSeen, serverAddress, clientAddress, link, onDisconnect: new Set() };
    this.clients.add(client);
    this.logConnection('connected', client);
    return client;
  }

  disconnect(client: Client): void {
    if (this.clients.delete(client)) {
      this.logConnection('disconnected', client);
      for (const listener of client.onDisconnect) listener();
      for (const { client: owner, request, deadline } of this.monitor.running.keys()) {
        if (owner === client && onlyReads(request)) deadline.kill(clientDisconnected());
      }
    }
    if (!this.stopped) this.abandonment.suspect(peerOf(client));
  }

  stop(): void {
    this.stopped = true;
    const reason = new ServerError(Code.InterruptedAtShutdown, 'interrupted at shutdown');
    for (const { deadline } of this.monitor.running.keys()) deadline.kill(reason);
    this.abandonment.stop();
    for (const client of this.clients) this.disconnect(client);
    this.sessions.stop();
    clearTimeout(this.expiryTimer);
    this.cursors.killWhere(() => true);
    this.changes.journal?.close();
  }

  private logConnection(event: 'connected' | 'disconnected', { id, clientAddress }: Client): void {
    if (this.parameters.quiet) return;
    this.monitor.log.write(event, { remote: clientAddress, connectionId: id, connectionCount: this.clients.size });
  }
}
