import test from 'ava';
import type { ExecutionContext } from 'ava';
import { MongoClient } from 'mongodb';
import type { Collection, Db, Document, MongoClientOptions } from 'mongodb';
import { Engine } from './commands/engine.ts';
import { startServer } from './server.ts';
import { Endpoints } from './transport/endpoints.ts';

export interface Deployment {
  readonly engine: Engine;
  readonly client: MongoClient;
  readonly db: Db;
  /** The collection `c` of `db`. */
  readonly c: Collection;
  connect(options?: MongoClientOptions): MongoClient;
  failPoint(name: string, mode: unknown, data?: Document): Promise<Document>;
}

/** A server whose engine the test can reach, with the official driver. All of it ends with the test. */
export async function deploy(t: ExecutionContext, docs: Document[] = [], standalone = false): Promise<Deployment> {
  const engine = new Engine({ replicaSet: standalone ? undefined : 'rs0' });
  const endpoints = new Endpoints(engine);
  const { port } = await endpoints.listen('127.0.0.1', 0);
  const clients: MongoClient[] = [];
  t.teardown(async () => {
    await Promise.all(clients.map((client) => client.close()));
    await endpoints.close();
    engine.stop();
  });
  const connect = (options?: MongoClientOptions): MongoClient => {
    clients.push(new MongoClient(`mongodb://127.0.0.1:${port}`, { minHeartbeatFrequencyMS: 10, ...options }));
    return clients.at(-1)!;
  };
  const client = connect();
  const db = client.db('test');
  const c = db.collection('c');
  if (docs.length > 0) await c.insertMany(docs);
  const failPoint: Deployment['failPoint'] = (configureFailPoint, mode, data = {}) =>
    db.admin().command({ configureFailPoint, mode, data });
  return { engine, client, db, c, connect, failPoint };
}

/** One server for all the tests of a file, with the official driver. */
export async function sharedClient(): Promise<MongoClient> {
  const server = await startServer();
  const client = new MongoClient(server.uri);
  test.after.always(async () => {
    await client.close();
    await server.stop();
  });
  return client;
}

/** Resolves once the condition holds. */
export async function until(condition: () => boolean): Promise<void> {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2));
}

/** Resolves once a command is waiting for the oldest open transaction. */
export const someoneIsBlocked = ({ transactions }: Engine): Promise<void> =>
  until(() => [...transactions.open.keys()][0].ended.isAwaited);
