import type { Doc } from '../values/index.ts';

/** What the engine knows of one connection. */
export interface Client {
  readonly id: number;
  /** The `host:port` at which this client reached the server. */
  readonly serverAddress: string;
  readonly clientAddress: string;
  /** Each is called when the connection closes, to end a wait on its behalf. */
  readonly onDisconnect: Set<() => void>;
  /** What the driver said of itself in its handshake. */
  metadata?: Doc;
  /** The authenticated user, as `user@db`. Sessions, and so their cursors, belong to it. */
  sessionUser?: string;
  /** Closes the connection. */
  close?: () => void;
}
