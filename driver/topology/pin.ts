import type { Connection } from '../transport/connection.ts';
import type { Server } from './server.ts';

/**
 * Where the later commands of a cursor or a transaction must go. Behind a load balancer the only way back to the same
 * server is the same connection, so there the pin keeps it checked out.
 */
export class Pin {
  readonly server: Server;
  readonly connection?: Connection;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(server: Server, connection: Connection) {
    this.server = server;
    if (server.options.loadBalanced) this.connection = connection;
  }

  /** Runs `work` once the commands before it have left the connection. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  release(): void {
    const { connection } = this;
    if (connection) void this.inTurn(async () => this.server.pool.checkIn(connection));
  }
}
