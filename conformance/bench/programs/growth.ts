// Prints by how many bytes memory grows over the work that its argument names.
import assert from 'node:assert/strict';
import { importMongolet } from '../built.ts';
import { repeat } from '../measure.ts';
import { memoryInUse } from '../memory.ts';

const { startServer } = await importMongolet();

/** The warm-up compiles the code and fills the bounded logs. */
async function growthOver(warmUp: number, times: number, work: () => Promise<unknown>): Promise<number> {
  for (let i = 0; i < warmUp; i++) await work();
  const before = await memoryInUse();
  for (let i = 0; i < times; i++) await work();
  return (await memoryInUse()) - before;
}

async function empty(): Promise<number> {
  const count = 200;
  const first = await startServer();
  const before = await memoryInUse();
  const servers = await repeat(count, 0, () => startServer());
  const each = ((await memoryInUse()) - before) / count;
  for (const server of [first, ...servers]) await server.stop();
  return each;
}

function restarts(): Promise<number> {
  return growthOver(5000, 10_000, async () => {
    const server = await startServer();
    const client = server.client();
    await client.db().collection('once').insertOne({ answer: 42 });
    await client.close();
    await server.stop();
  });
}

async function updates(): Promise<number> {
  const server = await startServer();
  const counters = server.client().db().collection<{ _id: number; count: number }>('counters');
  await counters.createIndex({ count: 1 });
  await counters.insertOne({ _id: 1, count: 0 });
  const hundred = Array(100).fill({ updateOne: { filter: { _id: 1 }, update: { $inc: { count: 1 } } } });
  const growth = await growthOver(2000, 10_000, () => counters.bulkWrite(hundred));
  assert.deepEqual(await counters.findOne(), { _id: 1, count: 1_200_000 });
  await server.stop();
  return growth;
}

const GROWTH = { empty, restarts, updates };
export type Growth = keyof typeof GROWTH;

console.log(await GROWTH[process.argv[2] as Growth]());
