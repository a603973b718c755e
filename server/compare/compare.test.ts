import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import test from 'ava';
import { Double, Long, serialize } from 'bson';
import { MongoClient } from 'mongodb';
import { BUILT_COMMAND } from '../../conformance/package/manifest.ts';
import { startServer } from '../index.ts';
import { decodeDocument } from '../values/index.ts';
import { compareReplies, describeDifference } from './index.ts';
import { ComparingProxy } from './proxy.ts';

const found = (...firstBatch) => ({ cursor: { firstBatch, id: Long.ZERO }, ok: 1 });
const [A, B] = [
  { _id: 1, n: 1 },
  { _id: 2, n: 2 },
];
const grouping = (all) => ({ aggregate: 'c', pipeline: [{ $sort: { n: 1 } }, { $group: { _id: 0, all } }] });

test('what counts as a difference', (t) => {
  const rows = [
    [{ find: 'c' }, found(A, B), found(B, A), undefined],
    [{ find: 'c', sort: { n: 1 } }, found(A, B), found(B, A), 'document order'],
    [{ find: 'c', sort: { n: 1 } }, found(A, { ...B, n: 1 }), found({ ...B, n: 1 }, A), undefined],
    [{ find: 'c', sort: { n: 1 } }, found(A, A, B), found(B, A, A), 'document order'],
    [{ find: 'c', sort: { n: 1 } }, found({}, A), found(A, {}), 'document order'],
    [
      { find: 'c', sort: { n: 1 }, collation: {} },
      found({ n: 'a' }, { n: 'A' }),
      found({ n: 'A' }, { n: 'a' }),
      undefined,
    ],
    [{ find: 'c' }, found(A, A, B), found(A, B, B), 'value'],
    [{ find: 'c' }, found(A), found(A, B), 'value'],
    [{ find: 'c' }, found(A), found({ _id: 1, n: new Double(1) }), 'type'],
    [{ find: 'c' }, found(A), found({ n: 1, _id: 1 }), 'field order'],
    [grouping({ $addToSet: '$n' }), found({ all: [1, 2] }), found({ all: [2, 1] }), undefined],
    [grouping({ $push: '$n' }), found({ all: [1, 2] }), found({ all: [2, 1] }), 'value'],
    [{ distinct: 'c' }, { values: [1, 2], ok: 1 }, { values: [2, 1], ok: 1 }, undefined],
    [{ update: 'c' }, { n: 1, nModified: 1, ok: 1 }, { n: 1, nModified: 0, ok: 1 }, 'value'],
    [{ update: 'c' }, { n: 1, opTime: 5, ok: 1 }, { n: 1, ok: 1 }, undefined],
    [{ drop: 'c' }, { ok: 0, code: 2, errmsg: 'a' }, { ok: 0, code: 2, errmsg: 'b' }, undefined],
    [{ drop: 'c' }, { ok: 0, code: 2 }, { ok: 0, code: 9 }, 'error'],
    [{ drop: 'c' }, { ok: 0, code: 2 }, { ok: 1 }, 'error'],
    [{ insert: 'c' }, { writeErrors: [{ code: 2 }], ok: 1 }, { writeErrors: [{ code: 9 }], ok: 1 }, 'error'],
  ];
  for (const row of rows) {
    const [command, expected, actual] = row.slice(0, 3).map((document) => decodeDocument(serialize(document)));
    t.is(compareReplies(command, expected, actual)?.kind, row[3], JSON.stringify(row));
  }
});

async function reference(t, options = {}) {
  const server = await startServer(options);
  t.teardown(() => server.stop());
  return server;
}

/** Runs `use` through a proxy, and gives what that reported. */
async function comparing(against, use, clientOptions = {}) {
  const reports: string[] = [];
  const onDifference = (command, difference) => reports.push(`${command.keys[0]} ${describeDifference(difference)}`);
  const proxy = await ComparingProxy.start({ against, onDifference, onNotice: (notice) => reports.push(notice) });
  const client = new MongoClient(proxy.uri, clientOptions);
  try {
    await use(client.db('shop').collection('items'), client);
  } finally {
    await client.close();
    await proxy.stop();
  }
  return reports;
}

const items = Array.from({ length: 30 }, (_, _id) => ({ _id, kind: _id % 3 }));

test('existing data, generated values, batches and unspecified order are no difference', async (t) => {
  const server = await reference(t, { seed: { shop: { items } }, shuffleUnsorted: true });
  const direct = server.client();
  t.teardown(() => direct.close());
  await direct.db('shop').collection('items').createIndex({ code: 1 }, { unique: true, sparse: true });
  const use = async (collection) => {
    t.is((await collection.find({}, { batchSize: 7 }).toArray()).length, 30);
    t.is((await collection.findOne({ kind: 1 })).kind, 1);
    await collection.find().sort({ kind: 1 }).skip(3).limit(4).toArray();
    await collection.find({}, { batchSize: 2 }).next();
    const { upsertedId: _id } = await collection.updateOne(
      { code: 1 },
      { $currentDate: { at: true } },
      { upsert: true },
    );
    const { at } = await collection.findOne({ _id });
    t.is(await collection.countDocuments({ _id, at }), 1);
    await t.throwsAsync(collection.insertOne({ code: 1 }), { code: 11000 });
    await Promise.all(items.map(() => collection.findOneAndUpdate({ _id }, { $inc: { n: 1 } })));
  };
  t.deepEqual(await comparing(server.uri, use, { compressors: ['zlib'] }), []);
  t.is((await direct.db('shop').collection('items').findOne({ code: 1 }))?.n, 30);
});

test('transactions, resumed change streams and fail points are no difference', async (t) => {
  const use = async (collection, client) => {
    const stream = collection.watch([], { maxAwaitTimeMS: 10 });
    await stream.tryNext();
    await client.withSession((session) => session.withTransaction(() => collection.insertMany(items, { session })));
    const { _id: resumeAfter } = await stream.next();
    t.is((await collection.watch([], { resumeAfter }).next()).documentKey._id, 1);
    const data = { failCommands: ['delete'], errorCode: 2 };
    await client.db('admin').command({ configureFailPoint: 'failCommand', mode: { times: 1 }, data });
    await t.throwsAsync(collection.deleteMany(), { code: 2 });
    t.is(await collection.countDocuments(), 30);
  };
  t.deepEqual(await comparing((await reference(t)).uri, use), []);
});

test("a client uses the URI's credentials, or its own", async (t) => {
  const { uri } = await reference(t, { auth: { username: 'root', password: 'secret' } });
  const asRoot = async (collection, client) => {
    await collection.insertMany(items);
    await client.db('admin').command({ createUser: 'reader', pwd: 'secret', roles: [{ role: 'read', db: 'shop' }] });
  };
  t.deepEqual(await comparing(uri, asRoot), []);
  const asReader = async (collection) => {
    await t.throwsAsync(collection.deleteMany(), { code: 13 });
    t.is(await collection.countDocuments(), 30);
  };
  t.deepEqual(await comparing(uri, asReader, { auth: { username: 'reader', password: 'secret' } }), []);
});

test('a difference shows in a late batch, under a limit, in a closed cursor and in an event', async (t) => {
  const server = await reference(t, { seed: { shop: { items } } });
  const direct = server.client();
  t.teardown(() => direct.close());
  const use = async (collection) => {
    const stream = collection.watch([], { maxAwaitTimeMS: 10 });
    await stream.tryNext();
    await direct
      .db('shop')
      .collection('items')
      .updateOne({ _id: 29 }, { $set: { kind: 'other' } });
    await collection.find({}, { batchSize: 7 }).toArray();
    t.is((await collection.findOne({ _id: { $gt: 28 } })).kind, 'other');
    const cursor = collection.find({}, { batchSize: 2, sort: { _id: -1 } });
    await cursor.next();
    await cursor.close();
    await stream.next();
  };
  const reports = await comparing(server.uri, use);
  const retyped = (index) => `find results.${index}.kind: type: expected "other" (string), got 2 (int)`;
  t.deepEqual(reports.slice(0, 3), [retyped(29), retyped(0), retyped(0)]);
  t.regex(reports[3], /^aggregate events\.0: value: expected .*"update".*got nothing$/);
});

const command = (args, program = [BUILT_COMMAND]) => spawn(process.execPath, [...program, 'compare', ...args]);

/** Only the source lets a module reach in and break an operator. */
const BROKEN_COMMAND = ['--import=tsx', '--import=./server/compare/broken-operator.test-data.ts', 'server/cli/bin.ts'];

for (const [broken, exitCode, report] of [
  [false, 0, /^Against MongoDB .* 0 differed\n$/],
  [true, 1, /\$ceil.*\n {2}results\.0\.n: value: MongoDB gave 2\.0, Mongolet gave 1\.0\n.* 1 differed/],
] as const) {
  test(`the command exits with ${exitCode} when an operator is ${broken ? 'broken' : 'sound'}`, async (t) => {
    const child = command(['--against', (await reference(t)).uri], broken ? BROKEN_COMMAND : undefined);
    t.teardown(() => child.kill());
    const [errors, exit] = [text(child.stderr), once(child, 'exit')];
    const client = new MongoClient(String(await once(child.stdout, 'data')).trim());
    t.deepEqual(
      await client
        .db()
        .aggregate([{ $documents: [{ n: { $ceil: 1.5 } }] }])
        .toArray(),
      [{ n: 2 }],
    );
    await client.close();
    child.kill('SIGINT');
    t.regex(await errors, report);
    t.deepEqual(await exit, [exitCode, null]);
  });
}

test('the help warns of writes, and a failing command keeps its exit code', async (t) => {
  t.regex(await text(command(['--help']).stdout), /Writes reach that MongoDB/);
  const script = 'process.exit(process.env.MONGODB_URI ? 7 : 0)';
  const child = command(['--against', (await reference(t)).uri, '--', process.execPath, '-e', script]);
  t.deepEqual(await once(child, 'exit'), [7, null]);
});
