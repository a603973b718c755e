import { PlanCaches } from '../planner/plan-cache.ts';
import { CursorRegistry } from '../sessions/cursor-registry.ts';
import { Clock } from '../storage/clock.ts';
import { Random } from '../storage/random.ts';
import { initialCatalog } from '../storage/system-collections.ts';
import type { Client } from './client.ts';

export interface EngineSettings {
  /** The replica set's name; absent on a standalone. */
  readonly replicaSet: string | undefined;
}

/** One server's whole state. It knows nothing of sockets. */
export class Engine {
  readonly clock = new Clock();
  readonly random = new Random();
  readonly cursors = new CursorRegistry(this.clock, this.random);
  readonly catalog = initialCatalog(this.random);
  readonly planCaches = new PlanCaches();
  readonly clients = new Set<Client>();
  private clientsSeen = 0;

  constructor(readonly settings: EngineSettings) {}

  connect(serverAddress: string, clientAddress: string): Client {
    const client: Client = { id: ++this.clientsSeen, serverAddress, clientAddress };
    this.clients.add(client);
    return client;
  }

  disconnect(client: Client): void {
    this.clients.delete(client);
  }

  stop(): void {
    this.cursors.killWhere(() => true);
  }
}
