// These fill the heap, so the server has a process of its own, with a small one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import test from 'ava';
import { MongoClient } from 'mongodb';

const OUT_OF_MEMORY = { code: 146 };

async function smallServer(t, ...flags) {
  const args = ['--max-old-space-size=160', '--import=tsx', 'server/cli/bin.ts', '--port', '0', ...flags];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => child.kill('SIGKILL'));
  const [output] = await once(child.stdout, 'data');
  const client = new MongoClient(String(output).split('\n')[0], { retryReads: false, retryWrites: false });
  t.teardown(() => client.close());
  return client.db('test');
}

/** Inserts until the server refuses, and returns how many MiB it took. */
async function fill(t, c, value) {
  for (let mebibytes = 0; mebibytes < 1000; mebibytes++) {
    const refusal = await c.insertMany(Array.from({ length: 16 }, () => ({ value }))).then(
      () => undefined,
      (error) => error,
    );
    if (refusal === undefined) continue;
    t.like(refusal, OUT_OF_MEMORY);
    t.regex(refusal.message, /maxMemory/);
    return mebibytes;
  }
  t.fail('No write was refused');
}

const TEXT = 'x'.repeat(64 * 1024);

test.serial('writes stop before the heap is full, and go on after a delete or a drop', async (t) => {
  const c = (await smallServer(t)).collection('c');
  t.true((await fill(t, c, TEXT)) > 10);
  t.is((await c.findOne()).value, TEXT);
  await c.deleteMany({});
  t.true((await fill(t, c, TEXT)) > 10);
  await c.drop();
  t.true((await fill(t, c, Buffer.from(TEXT))) > 10);
});

test.serial('no command exhausts the heap', async (t) => {
  const db = await smallServer(t);
  const c = db.collection('c');
  await c.insertOne({ n: 3000, few: 50_000, many: 2_000_000 });
  const range = (n) => ({ $range: [0, n] });
  const endless = [
    { $project: { _id: 0, a: range('$n'), b: range('$n'), c: range('$n') } },
    ...['$a', '$b', '$c'].map(($unwind) => ({ $unwind })),
  ];
  const pipelines = [
    [...endless, { $sort: { c: 1 } }],
    [...endless, { $group: { _id: ['$a', '$b', '$c'] } }],
    [...endless, { $facet: { n: [{ $count: 'n' }] } }],
    [...endless, { $setWindowFields: { output: { n: { $count: {} } } } }],
    [...endless, { $out: 'copy' }],
    [{ $project: { a: Array.from({ length: 30 }, () => range('$many')) } }],
  ];
  for (const pipeline of pipelines) await t.throwsAsync(c.aggregate(pipeline).toArray(), OUT_OF_MEMORY);

  const holding = {
    aggregate: 'c',
    pipeline: [{ $project: { a: range('$few') } }, { $unwind: '$a' }],
    cursor: { batchSize: 1 },
  };
  const session = db.client.startSession();
  await t.throwsAsync(async () => {
    for (let cursors = 0; cursors < 5000; cursors++) await db.command(holding, { session });
  }, OUT_OF_MEMORY);
  await db.command({ killSessions: [session.id] });
  t.is((await c.insertMany([{ value: TEXT.repeat(8) }])).insertedCount, 1);
});
