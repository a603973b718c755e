import type { Doc } from '../values/index.ts';

/** What the engine knows of one connection. */
export interface Client {
  readonly id: number;
  /** The `host:port` at which this client reached the server. */
  readonly serverAddress: string;
  readonly clientAddress: string;
  /** What the driver said of itself in its handshake. */
  metadata?: Doc;
}
