import { formatValue, getNested } from '../values/index.ts';
import type { Binary, Doc } from '../values/index.ts';
import type { Login } from './auth/login.ts';
import type { ScramConversation } from './auth/scram-conversation.ts';

/** Where a connection comes from, as far as access control cares. */
export interface Link {
  readonly clientIp: string;
  readonly serverIp: string;
  /** The subject of the client's TLS certificate, if it showed a valid one. */
  readonly certificateSubject?: string;
}

/** In-process streams and Unix sockets count as loopback. */
export const LOCAL_LINK: Link = { clientIp: '127.0.0.1', serverIp: '127.0.0.1' };

export const isLoopback = (ip: string): boolean => ip.startsWith('127.') || ip === '::1';

/** What the engine knows of one connection. */
export interface Client {
  readonly id: number;
  /** The `host:port` at which this client reached the server. */
  readonly serverAddress: string;
  readonly clientAddress: string;
  readonly link: Link;
  /** Each is called when the connection closes, to end a wait on its behalf. */
  readonly onDisconnect: Set<() => void>;
  /** It has sent a `hello`. */
  greeted?: boolean;
  /** What the driver said of itself in its handshake. */
  metadata?: Doc;
  login?: Login;
  /** A login that is under way. */
  conversation?: ScramConversation;
  /** What `connectionStatus` calls the connection. */
  uuid?: Binary;
  /** Closes the connection. */
  close?: () => void;
  /** Remembers `peerOf`. */
  peer?: string;
}

/** The same for all the connections of one client: its address, and what of its handshake never changes. */
export function peerOf(client: Client): string {
  if (client.peer !== undefined) return client.peer;
  const { link, metadata } = client;
  if (metadata === undefined) return link.clientIp;
  // A library that wraps a driver appends to the name, after a bar, at any time.
  const name = getNested(metadata, ['driver', 'name']);
  const driver = typeof name === 'string' ? name.split('|', 1)[0] : '';
  return (client.peer = `${link.clientIp} ${driver} ${formatValue(metadata.get('application'))}`);
}
