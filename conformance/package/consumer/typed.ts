// A user's code. It is compiled with declarations, so the type of each export must be one that a user can name.
import anyTest from 'ava';
import { startServer, type Server, type ServerOptions } from 'mongolet';
import { withDatabase } from 'mongolet/ava';
import { BsonReader, BsonType } from 'mongolet/bson';
import { Filters, MongoClient, ObjectId, Sorts, Updates } from 'mongolet/driver';
import { useDatabase } from 'mongolet/jest';
import MemoryServer, { MongoMemoryServer } from 'mongolet/memory-server';
import { databaseFixtures, type DatabaseFixtures } from 'mongolet/vitest';

export const test = withDatabase(anyTest);
export const mongo = useDatabase();
export const fixtures: DatabaseFixtures = databaseFixtures();
export const adults = Filters.gte('age', 18);
export const built = [Filters.geoWithinBox('at', [0, 0], [1, 1]), Sorts.ascending('age')] as const;
export const birthday = Updates.combine(Updates.inc('age', 1), Updates.push('cakes', 'plum'));
export const isEmpty = new BsonReader(new Uint8Array()).peekType() === BsonType.End;
export const memory: Promise<MongoMemoryServer> = MemoryServer.create();

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- its inferred type is under test
export async function oldest(options: ServerOptions) {
  await using server: Server = await startServer(options);
  server.restore(server.snapshot());
  server.failNext('find', { code: 'HostUnreachable' });
  const users = new MongoClient(server.uri).db().collection<{ name: string; age: number }>('users');
  const id: ObjectId = (await users.insertOne({ name: 'Ann', age: 30 })).insertedId;
  await users.updateOne({ _id: id }, Updates.inc('age', 1));
  // @ts-expect-error: the schema has no such field
  await users.findOne({ agee: 1 });
  // @ts-expect-error: there is no such option
  await startServer({ prot: 0 });
  return users.find(adults).sort(Sorts.descending('age')).first();
}
