import * as official from 'mongodb';
import * as paired from '../../driver/index.ts';
import type { Server } from '../../server/index.ts';

/** One driver's way to one server. */
export interface Target {
  readonly name: string;
  readonly driver: typeof official;
  connect(options: official.MongoClientOptions): official.MongoClient;
}

// Cases are written once, against the official types. That the paired driver then behaves alike is what they check.
const pairedDriver = paired as unknown as typeof official;

function overTcp(name: string, driver: typeof official, uri: string): Target {
  return { name, driver, connect: (options) => new driver.MongoClient(uri, options) };
}

/** Both drivers, over TCP. */
export function targetsAt(uri: string): Target[] {
  return [overTcp('paired', pairedDriver, uri), overTcp('official', official, uri)];
}

/** The paired driver in process, and the official one over TCP. */
export function targetsOf(server: Server): Target[] {
  const connect: Target['connect'] = (options) =>
    server.client(options as paired.MongoClientOptions) as unknown as official.MongoClient;
  return [{ name: 'paired', driver: pairedDriver, connect }, overTcp('official', official, server.uri)];
}
