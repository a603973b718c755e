import { createHash } from 'node:crypto';
import test from 'ava';
import { BSON, GridFSBucket } from 'mongodb';
import { deploy, someoneIsBlocked, until } from '../../deployment.test-data.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Doc, bsonSize, formatValue } from '../../values/index.ts';
import { shownCommand } from './command-log.ts';
import { Ring } from './ring.ts';

const DOCS = [
  { _id: 2, x: 5 },
  { _id: 1, x: 1 },
  { _id: 3, x: 7 },
];
const md5 = (data) => createHash('md5').update(data).digest('hex');
const pick = (doc, ...names) => names.map((name) => doc[name]);

test('the command log has each command with its own plan and counts', async (t) => {
  const { engine, db, c } = await deploy(t, DOCS);
  const heard = [];
  engine.monitor.commands.listeners.add((entry) => entry.db === 'test' && heard.push(entry));
  await c.find({ x: { $gt: 0 } }, { batchSize: 2 }).toArray();
  await t.throwsAsync(c.insertOne({ _id: 1 }));
  await t.throwsAsync(db.command({ fnid: 'c' }));
  t.deepEqual(
    heard.map((entry) => pick(entry, 'name', 'collection', 'ok', 'code', 'planSummary', 'docsExamined')),
    [
      ['find', 'c', true, undefined, 'COLLSCAN', 2],
      ['getMore', 'c', true, undefined, 'COLLSCAN', 1],
      ['insert', 'c', true, 11000, undefined, 0],
      ['fnid', undefined, false, 59, undefined, 0],
    ],
  );
  t.is(engine.monitor.commands.all().at(-1), heard.at(-1));
});

test('a ring keeps the latest items in order', (t) => {
  const ring = new Ring(3);
  const states = [1, 2, 3, 4, 5].map((item) => (ring.add(item), ring.all().join('')));
  t.deepEqual(states, ['1', '12', '123', '234', '345']);
});

for (const [kind, command] of Object.entries({
  batch: Doc.of({ insert: 'c', documents: Array.from({ length: 5000 }, (_, _id) => Doc.of({ _id })) }),
  string: Doc.of({ find: 'c', filter: Doc.of({ a: 'x'.repeat(1e6) }) }),
  wide: Doc.fromEntries(Array.from({ length: 5000 }, (_, i) => [`f${i}`, i])),
  secret: Doc.of({ createUser: 'u', pwd: 'hunter2', customData: Doc.of({ a: 'x'.repeat(1e5) }) }),
})) {
  test(`a logged command is small and has no secret: ${kind}`, (t) => {
    t.true(bsonSize(shownCommand(command)) <= 4096);
    t.notRegex(formatValue(shownCommand(command)), /hunter2/);
  });
}

async function kill(admin, filter) {
  let inprog = [];
  while (inprog.length === 0) ({ inprog } = await admin.command({ currentOp: 1, ...filter }));
  await admin.command({ killOp: 1, op: inprog[0].opid });
  return inprog[0];
}

test('killOp stops long work', async (t) => {
  const { db, c } = await deploy(t, DOCS);
  const multiply = [{ $set: { n: { $range: [0, 2000] } } }, { $unwind: '$n' }];
  const pipeline = [...multiply, ...multiply, ...multiply, { $count: 'n' }];
  const failure = t.throwsAsync(c.aggregate(pipeline, { comment: 'long' }).toArray(), { code: 11601 });
  t.like(await kill(db.admin(), { 'command.comment': 'long' }), {
    ns: 'test.c',
    active: true,
    planSummary: 'COLLSCAN',
  });
  await failure;
});

test('killOp ends a wait for a transaction, which shows as an idle session', async (t) => {
  const { engine, client, db, c } = await deploy(t, DOCS);
  const session = client.startSession();
  session.startTransaction();
  await c.deleteOne({ _id: 1 }, { session });
  const failure = t.throwsAsync(c.deleteOne({ _id: 1 }), { code: 11601 });
  await someoneIsBlocked(engine);
  t.is((await db.admin().command({ currentOp: 1, type: 'idleSession' })).inprog.length, 1);
  t.is((await db.admin().command({ lockInfo: 1 })).lockInfo[0].resourceId, 'Collection: test.c');
  await kill(db.admin(), { op: 'remove' });
  await failure;
});

test('killOp ends a waiting getMore and its cursor', async (t) => {
  const { engine, db } = await deploy(t);
  const capped = await db.createCollection('capped', { capped: true, size: 4096 });
  await capped.insertOne({});
  const cursor = capped.find({}, { tailable: true, awaitData: true, maxAwaitTimeMS: 60_000, comment: 'tail' });
  await cursor.next();
  const failure = t.throwsAsync(cursor.next(), { code: 11601 });
  t.like(await kill(db.admin(), { op: 'getmore', 'command.comment': 'tail' }), {
    cursor: { nDocsReturned: 1, tailable: true },
  });
  await failure;
  await until(() => engine.cursors.all().length === 0);
});

for (const [settings, expected] of [
  [{ profile: 2 }, ['query', 'update']],
  [{ profile: 1, slowms: 60_000 }, []],
  [{ profile: 1, slowms: 0 }, ['query', 'update']],
  [{ profile: 1, slowms: 0, sampleRate: 0 }, []],
  [{ profile: 1, filter: { nModified: 2 } }, ['update']],
  [{ profile: 0, slowms: 0 }, []],
]) {
  test(`the profiler obeys ${JSON.stringify(settings)}`, async (t) => {
    const { db, c } = await deploy(t, DOCS);
    await db.command(settings);
    await c.findOne({ x: 7 });
    await c.updateMany({ x: { $gt: 1 } }, { $inc: { x: 1 } });
    const entries = await db.collection('system.profile').find({ ns: 'test.c' }).toArray();
    t.deepEqual(
      entries.map((entry) => pick(entry, 'op', 'docsExamined', '_id')),
      expected.map((op) => [op, 3, undefined]),
    );
  });
}

test('system.profile stays within its cap, and cannot be dropped while in use', async (t) => {
  const { db, c } = await deploy(t);
  await db.createCollection('system.profile', { capped: true, size: 4096, max: 2 });
  await db.command({ profile: 2 });
  for (const comment of ['a', 'b', 'c']) await c.findOne({}, { comment });
  t.deepEqual(await db.collection('system.profile').distinct('command.comment'), ['b', 'c']);
  await t.throwsAsync(db.command({ drop: 'system.profile' }), { code: 20 });
});

test('counters and sizes follow what was done', async (t) => {
  const { db, c } = await deploy(t, DOCS);
  await c.createIndex({ x: 1 });
  await c.findOne({ y: 1 });
  const size = DOCS.length * BSON.calculateObjectSize(DOCS[0]);
  const status = await db.command({ serverStatus: 1 });
  t.like(status, {
    opcounters: { insert: 3, query: 1 },
    metrics: { document: { inserted: 3 } },
    repl: { setName: 'rs0' },
  });
  t.like((await db.admin().command({ top: 1 })).totals['test.c'], { queries: { count: 1 }, total: { count: 3 } });
  t.like(await db.command({ collStats: 'c', scale: 2 }), { count: 3, size: Math.floor(size / 2), nindexes: 2 });
  t.like(await db.stats(), { collections: 1, objects: 3, dataSize: size, indexes: 2 });
  t.like(await db.command({ dataSize: 'test.c', min: { x: 1 }, max: { x: 7 } }), { numObjects: 2 });
  t.like(await c.aggregate([{ $collStats: { latencyStats: {}, queryExecStats: {} } }]).next(), {
    latencyStats: { reads: { ops: 1 }, writes: { ops: 1 } },
    queryExecStats: { collectionScans: { total: 1 } },
  });
});

test('validate finds missing and extra index entries, and repairs them on a standalone', async (t) => {
  const { engine, db, c } = await deploy(t, DOCS, true);
  await c.createIndex({ x: 1 });
  await db.command({ collMod: 'c', validator: { x: { $gt: 1 } } });
  t.like(await db.command({ validate: 'c' }), { valid: true, nNonCompliantDocuments: 1, keysPerIndex: { x_1: 3 } });
  const [, index] = engine.catalog.collection(new Namespace('test', 'c')).indexes;
  index.remove([5], 1);
  index.add([6], 1);
  t.like(await db.command({ validate: 'c', repair: true }), {
    valid: false,
    repaired: true,
    missingIndexEntries: [{ indexKey: { x: 5 } }],
    extraIndexEntries: [{ indexKey: { x: 6 } }],
  });
  t.true((await db.command({ validate: 'c' })).valid);
});

test('dbHash and filemd5 hash what is stored', async (t) => {
  const { db } = await deploy(t, DOCS);
  const hash = md5(Buffer.concat([DOCS[1], DOCS[0], DOCS[2]].map((doc) => BSON.serialize(doc))));
  t.like(await db.command({ dbHash: 1 }), { collections: { c: hash }, md5: md5(hash) });
  const upload = new GridFSBucket(db, { chunkSizeBytes: 4 }).openUploadStream('f');
  await new Promise((resolve) => upload.end('ten bytes!', resolve));
  t.like(await db.command({ filemd5: upload.id }), { numChunks: 3, md5: md5('ten bytes!') });
  await db.collection('fs.chunks').deleteOne({ n: 1 });
  await t.throwsAsync(db.command({ filemd5: upload.id }), { code: 10040 });
});

test('getLog has the start and the documents that a validator warned of', async (t) => {
  const { db } = await deploy(t);
  const warned = await db.createCollection('w', { validator: { a: 1 }, validationAction: 'warn' });
  await warned.insertMany([{ _id: 1, a: 1 }, { _id: 2 }]);
  const lines = (await db.admin().command({ getLog: 'global' })).log.map((line) => JSON.parse(line));
  t.is(lines[0].attr.pid, process.pid);
  t.deepEqual(
    lines.filter(({ s }) => s === 'W').map(({ attr }) => attr),
    [{ namespace: 'test.w', document: '{ _id: 2 }' }],
  );
});
