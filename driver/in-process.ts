import type { Duplex } from 'node:stream';
import type { MongoClientOptions } from './client-options.ts';
import { MongoClient } from './client.ts';

/**
 * A client of a server in this process. Each call of `connect` gives one connection, a stream of wire messages, and
 * the first is made at the first operation. `uri` supplies only options, credentials and the address in events.
 * The client monitors nothing, and holds no timer or handle while it is idle.
 */
export function createInProcessClient(connect: () => Duplex, uri: string, options?: MongoClientOptions): MongoClient {
  return new MongoClient(uri, options, connect);
}
