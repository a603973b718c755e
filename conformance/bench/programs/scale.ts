// Prints the memory and the times of a server that holds as many orders as its argument says.
import assert from 'node:assert/strict';
import { BSON } from 'mongodb';
import type { Db } from 'mongodb';
import { importMongolet, pairedClient } from '../built.ts';
import { repeat, takeTurns } from '../measure.ts';
import type { Task } from '../measure.ts';
import { memoryInUse } from '../memory.ts';
import { batchesOfOrders, ordersIn, scatter } from '../orders.ts';
import { GROUP, THREE_CONDITIONS } from '../queries.ts';

/** In bytes and milliseconds. */
export type Scale = Record<
  'bsonBytes' | 'memory' | 'load' | 'scan' | 'group' | 'lookup' | 'lookupInFew' | 'snapshot' | 'restore',
  number
>;

const FEW = 10_000;
const LOOKUPS = 500;
const count = Number(process.argv[2]);
const { startServer } = await importMongolet();

/** Making the orders is not timed. */
async function fill(db: Db, size: number): Promise<{ load: number; bsonBytes: number }> {
  let load = 0;
  let bsonBytes = 0;
  for (const batch of batchesOfOrders(size)) {
    for (const order of batch) bsonBytes += BSON.calculateObjectSize(order);
    const start = performance.now();
    await ordersIn(db).insertMany(batch);
    load += performance.now() - start;
  }
  return { load, bsonBytes };
}

function lookingUp(db: Db, size: number): Task {
  const found = async (number: number): Promise<boolean> => (await ordersIn(db).findOne({ number }))!.number === number;
  return { run: (round) => repeat(LOOKUPS, round, (serial) => found(scatter(serial, 99, size))) };
}

// A server of its own, which also warms the code up.
const smallServer = await startServer();
const few = pairedClient(smallServer).db();
for (let i = 0; i < 3; i++) {
  await ordersIn(few).deleteMany();
  await fill(few, FEW);
}

const server = await startServer();
const db = pairedClient(server).db();
const before = await memoryInUse();
const loaded = await fill(db, count);
const memory = (await memoryInUse()) - before;

const reads = await takeTurns(
  { warmUp: 2, rounds: 7 },
  {
    scan: { unchecked: true, run: () => ordersIn(db).countDocuments(THREE_CONDITIONS) },
    group: { unchecked: true, run: () => ordersIn(db).aggregate(GROUP).toArray() },
  },
);

for (const each of [db, few]) await ordersIn(each).createIndex({ number: 1 }, { unique: true });
const lookups = await takeTurns({ warmUp: 10, rounds: 21 }, { many: lookingUp(db, count), few: lookingUp(few, FEW) });

const saved = server.snapshot();
const state = await takeTurns(
  { warmUp: 0, rounds: 21 },
  {
    snapshot: { unchecked: true, run: () => server.snapshot() },
    restore: {
      before: (number) => ordersIn(db).deleteOne({ number }),
      run: () => server.restore(saved),
      after: async () => assert.equal(await ordersIn(db).estimatedDocumentCount(), count),
    },
  },
);

await Promise.all([server.stop(), smallServer.stop()]);
const lookup = { lookup: lookups.many! / LOOKUPS, lookupInFew: lookups.few! / LOOKUPS };
console.log(JSON.stringify({ ...loaded, memory, ...reads, ...lookup, ...state }));
