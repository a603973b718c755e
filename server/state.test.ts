import test from 'ava';
import { MongoClient } from 'mongodb';
import { startServer } from './index.ts';

const DAY = 86_400_000;
const ROOT = { username: 'root', password: 'secret' };
const range = (length) => Array.from({ length }, (_, i) => i);
const numbered = (length) => range(length).map((_id) => ({ _id, odd: _id % 2 }));
const idsOf = async (cursor) => (await cursor.toArray()).map(({ _id }) => _id);

async function open(t, options = {}) {
  const server = await startServer({ listen: false, ...options });
  t.teardown(() => server.stop());
  const client = server.client();
  return { server, client, db: client.db(), c: client.db().collection('c') };
}

const evaluate = async (db, expression) =>
  (await db.aggregate([{ $documents: [{}] }, { $project: { value: expression } }]).next()).value;

test('a snapshot is restored any number of times, with its indexes, validators and views', async (t) => {
  await using server = await startServer();
  await using client = new MongoClient(server.uri);
  const db = client.db();
  const c = await db.createCollection('c', { validator: { n: { $gt: 0 } } });
  await c.createIndex({ n: 1 }, { unique: true });
  await c.insertOne({ _id: 1, n: 1 });
  await db.createCollection('v', { viewOn: 'c', pipeline: [] });
  const snapshot = server.snapshot();
  for (let round = 0; round < 2; round++) {
    await c.updateOne({}, { $inc: { n: 5 } });
    await (round === 0 ? db.dropDatabase() : db.collection('other').insertOne({}));
    server.restore(snapshot);
    t.deepEqual(await db.collection('v').find().toArray(), [{ _id: 1, n: 1 }]);
    t.is(await db.collection('other').countDocuments(), 0);
    await t.throwsAsync(c.insertOne({ n: 1 }), { code: 11000 });
    await t.throwsAsync(c.insertOne({ n: 0 }), { code: 121 });
  }
  server.reset();
  t.deepEqual(await db.listCollections().toArray(), []);
  t.throws(() => server.restore({}), { message: /what snapshot\(\) returned/ });
  await client.close();
  await server.stop();
  t.throws(() => server.reset(), { message: /has stopped/ });
});

test('a reset ends cursors, transactions, waiting writes, snapshot reads and fail points', async (t) => {
  const { server, client, c } = await open(t);
  await c.insertMany(numbered(5));
  const cursor = c.find().batchSize(1);
  await cursor.next();
  const reader = client.startSession({ snapshot: true });
  await c.findOne({}, { session: reader });
  const session = client.startSession();
  session.startTransaction();
  await c.deleteOne({ _id: 1 }, { session });
  const waiting = t.throwsAsync(c.updateOne({ _id: 1 }, { $set: { a: 1 } }, { upsert: true }), { code: 11601 });
  while ((await client.db('admin').command({ currentOp: 1, op: 'update' })).inprog.length === 0);
  server.failNext('aggregate', { code: 2 });
  server.reset();
  await waiting;
  await t.throwsAsync(cursor.next(), { code: 43 });
  await t.throwsAsync(session.commitTransaction(), { code: 251 });
  await t.throwsAsync(c.findOne({}, { session: reader }), { code: 239 });
  t.is(await c.countDocuments(), 0);
});

test('a change stream carries on over a reset', async (t) => {
  const { server, c } = await open(t);
  const stream = c.watch([], { maxAwaitTimeMS: 1 });
  await stream.tryNext();
  const next = stream.next();
  server.reset();
  await c.insertOne({ _id: 7 });
  t.like(await next, { operationType: 'insert', documentKey: { _id: 7 } });
  await stream.close();
});

test('users outlast a reset and a restore, and a fork asks for them too', async (t) => {
  const { server, c } = await open(t, { auth: ROOT, listen: true });
  await c.insertOne({});
  server.reset();
  await c.insertOne({});
  server.restore((await open(t)).server.snapshot());
  await c.insertOne({ _id: 1 });
  await using fork = await server.fork();
  await using known = new MongoClient(fork.uri);
  await using stranger = new MongoClient(`mongodb://127.0.0.1:${fork.port}`);
  t.deepEqual(await idsOf(known.db().collection('c').find()), [1]);
  await t.throwsAsync(stranger.db().collection('c').findOne(), { code: 13 });
});

test('a fork has its own data, record ids and random numbers', async (t) => {
  const [{ server, db, c }, twin] = [await open(t, { randomSeed: 1 }), await open(t, { randomSeed: 1 })];
  for (const collection of [c, twin.c]) await collection.insertOne({ _id: 0 });
  server.clock.set(DAY);
  await using fork = await server.fork();
  const forked = fork.client().db();
  await forked.collection('c').insertOne({ _id: 'fork' });
  await c.insertOne({ _id: 'parent' });
  t.deepEqual(await c.find({}, { showRecordId: true, skip: 1 }).toArray(), [{ _id: 'parent', $recordId: 2 }]);
  t.deepEqual(await idsOf(forked.collection('c').find()), [0, 'fork']);
  const [ofFork, ofParent] = [await evaluate(forked, { $rand: {} }), await evaluate(db, { $rand: {} })];
  t.not(ofFork, ofParent);
  t.is(ofParent, await evaluate(twin.db, { $rand: {} }));
  t.deepEqual([fork.port, fork.clock.now()], [0, new Date(DAY)]);
  await t.throwsAsync(server.fork({ auth: false }), { message: /Unknown fork option 'auth'/ });
});

test('the clock drives $$NOW, $currentDate and expiry, in a restored collection too', async (t) => {
  const { server, db, c } = await open(t);
  const start = new Date('2001-02-03T04:05:06Z');
  server.clock.set(start);
  await c.createIndex({ at: 1 }, { expireAfterSeconds: 60 });
  await c.updateOne({}, { $currentDate: { at: true, stamp: { $type: 'timestamp' } } }, { upsert: true });
  const { at, stamp } = await c.findOne();
  t.deepEqual([at, stamp.t * 1000, await evaluate(db, '$$NOW')], [start, +start, start]);
  server.restore(server.snapshot());
  server.clock.advance(59_999);
  t.is(await c.countDocuments(), 1);
  server.clock.advance(1);
  t.is(await c.countDocuments(), 0);
  server.clock.reset();
  server.clock.advance(DAY);
  t.is(Math.round((server.clock.now() - Date.now()) / DAY), 1);
  for (const bad of ['soon', null, NaN]) t.throws(() => server.clock.set(bad), { instanceOf: TypeError });
  for (const bad of ['1', 0.5, 9e15]) t.throws(() => server.clock.advance(bad), { instanceOf: TypeError });
});

test('moving the clock ends no cursor or transaction, and cluster time goes on', async (t) => {
  const { server, client, c } = await open(t);
  await c.insertMany(numbered(3));
  const cursor = c.find().batchSize(1);
  await cursor.next();
  const session = client.startSession();
  session.startTransaction();
  await c.insertOne({ _id: 3 }, { session });
  const before = session.operationTime;
  server.clock.advance(800 * DAY);
  t.is((await cursor.next())._id, 1);
  await c.insertOne({ _id: 4 }, { session });
  server.clock.set(0);
  await session.commitTransaction();
  t.is(await c.countDocuments({}, { session }), 5);
  t.true(session.operationTime.greaterThan(before));
});

test('a seed fixes $rand, $sample and generated ids, again after a reset or a restore', async (t) => {
  const draw = async ({ db, c }) => {
    await c.insertMany(range(20).map((n) => ({ n })));
    await c.updateOne({ n: -1 }, { $set: { a: 1 } }, { upsert: true });
    const sample = await idsOf(c.aggregate([{ $sample: { size: 21 } }]));
    return [await evaluate(db, { $rand: {} }), ...sample.map(String)];
  };
  const first = await open(t, { randomSeed: 7 });
  const expected = await draw(first);
  t.deepEqual(await draw(await open(t, { randomSeed: 7 })), expected);
  t.notDeepEqual(await draw(await open(t, { randomSeed: 8 })), expected);
  t.is(parseInt(expected[1].slice(0, 8), 16) * 1000, Date.UTC(2020, 0, 1));
  const snapshot = first.server.snapshot();
  const later = await draw(first);
  first.server.restore(snapshot);
  t.deepEqual(await draw(first), later);
  first.server.reset();
  t.deepEqual(await draw(first), expected);
  await t.throwsAsync(startServer({ randomSeed: 0.5 }), { message: /must be an integer/ });
});

test('the command log has plain values, and no handshakes or passwords', async (t) => {
  const { server, db, c } = await open(t, { auth: ROOT });
  await c.insertMany(numbered(3));
  t.deepEqual(
    server.commands.map(({ name }) => name),
    ['insert'],
  );
  server.commands.clear();
  t.deepEqual(server.commands, []);
  await c.find({ odd: 1, at: { $ne: new Date(5) } }).toArray();
  await t.throwsAsync(c.insertOne({ _id: 0 }));
  await db.command({ createUser: 'u', pwd: 'hidden', roles: [] });
  t.like(server.commands, [
    {
      name: 'find',
      collection: 'c',
      ok: true,
      planSummary: 'COLLSCAN',
      docsExamined: 3,
      command: { filter: { at: { $ne: new Date(5) } } },
    },
    { name: 'insert', code: 11000 },
    { command: { pwd: 'xxx' } },
  ]);
});

test('failNext fails what it is aimed at, as often as it is told', async (t) => {
  const { server, db, c } = await open(t);
  server.failNext('insert', { code: 'OutOfDiskSpace', namespace: 'test.c', labels: ['Mine'] });
  await db.collection('other').insertOne({});
  t.true((await t.throwsAsync(c.insertOne({}), { code: 14031 })).hasErrorLabel('Mine'));
  server.failNext('insert', { closeConnection: true });
  await c.insertOne({});
  server.failNext(['find'], { closeConnection: true, times: 2 });
  await t.throwsAsync(c.findOne(), { name: 'MongoNetworkError' });
  server.failNext('insert', { writeConcernError: 'WriteConcernTimeout' });
  await t.throwsAsync(c.insertOne({}), { code: 64 });
  server.failNext('find', { delayMs: 5000 });
  await t.throwsAsync(c.findOne({}, { maxTimeMS: 5 }), { code: 50 });
  t.throws(() => server.failNext('insertOne', { code: 2 }), { message: /no command 'insertOne'/ });
  server.failNext('aggregate', { code: 2, times: Infinity })();
  t.is(await c.countDocuments(), 2);
  for (const bad of [
    undefined,
    {},
    { code: 'Nope' },
    { cod: 2 },
    { code: 2, closeConnection: true },
    { code: 2, times: 0 },
  ]) {
    t.throws(() => server.failNext('find', bad), { instanceOf: TypeError, message: /failure/ });
  }
});

test('requireIndexes fails a filtered scan before it writes', async (t) => {
  const { c } = await open(t, { requireIndexes: true });
  await c.insertMany(numbered(4));
  const join = [{ $lookup: { from: 'c', localField: '_id', foreignField: 'odd', as: 'found' } }];
  const scans = [
    () => c.findOne({ odd: 1 }),
    () => c.countDocuments({ odd: 1 }),
    () => c.aggregate(join).toArray(),
    () => c.updateMany({ odd: 1 }, { $set: { seen: true } }),
    () => c.deleteMany({ odd: 1 }),
  ];
  for (const scan of scans) await t.throwsAsync(scan, { code: 291, message: /odd.*test\.c.*requireIndexes/ });
  t.deepEqual(await c.find().toArray(), numbered(4));
  t.deepEqual(await idsOf(c.find({ odd: 1 }, { hint: { $natural: 1 } })), [1, 3]);
  t.is((await c.find({ odd: 1 }).explain()).queryPlanner.winningPlan.stage, 'COLLSCAN');
  await c.createIndex({ odd: 1 });
  for (const scan of scans) await t.notThrowsAsync(scan);
});

test('shuffleUnsorted shuffles what is not promised, and only that', async (t) => {
  const { db, c } = await open(t, { shuffleUnsorted: true, randomSeed: 1 });
  const all = range(40);
  const docs = numbered(40).map((doc) => ({ ...doc, indexed: doc.odd, at: [doc._id, 0] }));
  const capped = await db.createCollection('capped', { capped: true, size: 1e5 });
  for (const collection of [c, capped]) await collection.insertMany(docs);
  await c.createIndexes([{ key: { indexed: 1 } }, { key: { at: '2d' } }]);
  const gathered = async (operator, ...before) =>
    (await c.aggregate([...before, { $group: { _id: 0, ids: { [operator]: '$_id' } } }]).next()).ids;
  const byId = { $sort: { _id: 1 } };
  const shuffled = [
    await idsOf(c.find()),
    await idsOf(c.find({ _id: { $gte: 0 } })),
    await idsOf(c.aggregate([byId, { $group: { _id: '$_id' } }])),
    await gathered('$addToSet', byId),
    await c.distinct('_id'),
    await evaluate(db, { $setUnion: [all] }),
  ];
  for (const ids of shuffled) {
    t.notDeepEqual(ids, all);
    t.deepEqual(
      ids.toSorted((a, b) => a - b),
      all,
    );
  }
  const tied = [
    c.find().sort({ odd: 1 }),
    c.find().sort({ indexed: 1 }),
    c.aggregate([byId, { $set: { a: 1 } }, { $sort: { odd: 1 } }]),
  ];
  for (const ids of await Promise.all(tied.map(idsOf))) {
    t.deepEqual(
      ids.map((id) => id % 2),
      all.map((i) => +(i >= 20)),
    );
    t.notDeepEqual(
      ids.slice(0, 20),
      range(20).map((i) => 2 * i),
    );
  }
  t.notDeepEqual((await idsOf(c.find().limit(5))).sort(), range(5));
  t.deepEqual(await idsOf(c.find().sort({ _id: 1 }).skip(2).limit(3)), [2, 3, 4]);
  t.deepEqual(await gathered('$push', byId), all);
  const nearest = c.aggregate([{ $geoNear: { near: [0, 0], distanceField: 'd' } }]);
  for (const cursor of [capped.find(), c.find().sort({ $natural: 1 }), c.find({ at: { $near: [0, 0] } }), nearest]) {
    t.deepEqual(await idsOf(cursor), all);
  }
});
