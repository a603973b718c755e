import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { runInNewContext } from 'node:vm';
import test from 'ava';
import { MANIFEST } from '../conformance/package/manifest.ts';
import { startServer } from '../server/index.ts';
import * as driver from './index.ts';
import { DRIVER } from './transport/handshake.ts';

const { Filters, Sorts, Updates } = driver;

/** A server of its own, a collection of `count` documents, and the commands sent after that. */
async function setUp(t, options = {}, count = 5) {
  const server = await startServer({ listen: false });
  t.teardown(() => server.stop());
  const client = server.client({ monitorCommands: true, ...options });
  const [db, commands] = [client.db(), []];
  const c = db.collection('c');
  if (count > 0) await c.insertMany(Array.from({ length: count }, (_, _id) => ({ _id, even: _id % 2 === 0 })));
  client.on('commandStarted', ({ command }) => commands.push(command));
  const failNext = (name, data, times = 1) =>
    server
      .client()
      .db('admin')
      .command({ configureFailPoint: 'failCommand', mode: { times }, data: { failCommands: [name], ...data } });
  return { server, client, db, c, commands, failNext, sent: () => commands.map((command) => Object.keys(command)[0]) };
}

const ids = (cursor) => cursor.map(({ _id }) => _id).toArray();

test("the handshake gives the package's name and version", (t) => t.like(MANIFEST, DRIVER));

test('writes report what they did', async (t) => {
  const { c } = await setUp(t);
  const document = { name: 'new' };
  t.deepEqual(await c.insertOne(document), { acknowledged: true, insertedId: document._id });
  t.true(document._id instanceof driver.ObjectId);
  t.like(await c.updateMany(Filters.lt('_id', 2), Updates.set('even', true)), {
    matchedCount: 2,
    modifiedCount: 1,
    upsertedId: null,
  });
  t.like(await c.replaceOne({ _id: 9 }, { a: 1 }, { upsert: true }), {
    matchedCount: 0,
    upsertedCount: 1,
    upsertedId: 9,
  });
  t.deepEqual(await c.findOneAndUpdate({ _id: 9 }, Updates.inc('a', 1), { returnDocument: 'after' }), { _id: 9, a: 2 });
  t.like(await c.findOneAndDelete({ _id: 9 }, { includeResultMetadata: true }), { ok: 1, value: { a: 2 } });
  t.deepEqual(await c.deleteMany({ even: true }), { acknowledged: true, deletedCount: 4 });
  t.deepEqual(
    [await c.countDocuments({ _id: 3 }), await c.estimatedDocumentCount(), await c.distinct('even')],
    [1, 2, [false]],
  );
  t.like(await t.throwsAsync(c.insertOne({ _id: 3 })), { name: 'MongoServerError', code: 11000, keyValue: { _id: 3 } });
  t.like(await c.withWriteConcern({ w: 0 }).insertOne({ _id: 3 }), { acknowledged: false });
});

test('a mistaken argument is refused, and changes nothing', async (t) => {
  const { c, sent } = await setUp(t);
  const mistakes = [
    () => c.deleteMany(null),
    () => c.deleteOne(new driver.ObjectId()),
    () => c.updateMany(undefined, { $set: { a: 1 } }),
    () => c.updateOne({}, { a: 1 }),
    () => c.replaceOne({}, { $set: { a: 1 } }),
    () => c.insertMany([]),
    () => c.insertMany([{}, { text: 'x'.repeat(17 * 2 ** 20) }]),
    () => c.insertOne({ bytes: Buffer.alloc(20 * 2 ** 20) }),
    () =>
      c.bulkWrite([{ deleteMany: { filter: {} } }, { updateOne: { filter: {}, update: { $set: {} }, upsrt: true } }]),
    () => c.find().sort({ a: 2 }).toArray(),
  ];
  for (const mistake of mistakes) await t.throwsAsync(mistake, { name: 'MongoInvalidArgumentError' }, String(mistake));
  t.deepEqual(sent(), []);
  await t.throwsAsync(c.deleteMany({}, { colation: {} }), { message: /colation/ });
  t.is(await c.countDocuments(), 5);
});

test('an option that no server would see is refused by name', async (t) => {
  const { server, client, db, c, sent } = await setUp(t);
  const bucket = new driver.GridFSBucket(db);
  const odd = { oddity: 1 };
  const mistakes = [
    () => server.client({ auth: odd }),
    () => server.client({ serverApi: { version: '1', ...odd } }),
    () => client.db('d', odd),
    () => db.collection('c', odd),
    () => c.withOptions(odd),
    () => c.insertOne({}, { writeConcern: odd }),
    () => c.findOne({}, { readConcern: odd }),
    () => c.findOne({}, { readPreference: { mode: 'nearest', ...odd } }),
    () => client.startSession(odd),
    () => client.startSession({ defaultTransactionOptions: odd }),
    () => client.withSession((session) => session.withTransaction(() => c.findOne(), odd)),
    () => new driver.GridFSBucket(db, odd),
    () => bucket.openUploadStream('f', odd),
    () => bucket.openDownloadStreamByName('f', odd),
  ];
  for (const mistake of mistakes)
    await t.throwsAsync(async () => mistake(), { message: /no option oddity/ }, String(mistake));
  await t.throwsAsync(c.findOneAndUpdate({}, Updates.set('a', 1), { new: true }), { message: /returnDocument/ });
  t.throws(() => bucket.openUploadStream('f', { chunkSizeBytes: 0 }), { message: /positive integer/ });
  t.throws(() => server.client({ auth: { password: 'p' } }), { message: /no username/ });
  t.deepEqual(sent(), []);
});

test('a cursor is lazy and fluent', async (t) => {
  const { c, sent } = await setUp(t);
  const cursor = c
    .find()
    .filter(Filters.gt('_id', 0))
    .sort(Sorts.descending('_id'))
    .skip(1)
    .limit(3)
    .batchSize(2)
    .projection({ _id: 1 });
  t.deepEqual(sent(), []);
  t.deepEqual(await cursor.first(), { _id: 3 });
  t.deepEqual(await cursor.clone().into([0]), [0, { _id: 3 }, { _id: 2 }, { _id: 1 }]);
  t.deepEqual(await Promise.all([cursor.next(), cursor.next(), cursor.next(), cursor.next()]), [
    { _id: 3 },
    { _id: 2 },
    { _id: 1 },
    null,
  ]);
  t.throws(() => cursor.limit(1), { name: 'MongoCursorInUseError' });
  cursor.rewind();
  t.deepEqual(await cursor.map(() => null).toArray(), [null, null, null]);
  t.deepEqual(
    await ids(
      c
        .aggregate()
        .match({ even: true })
        .sort([['_id', 'desc']])
        .limit(2),
    ),
    [4, 2],
  );
  t.truthy((await c.find({ _id: 1 }).explain()).queryPlanner);
});

test("every way of leaving a cursor early closes the server's", async (t) => {
  const { c, client, commands, sent } = await setUp(t);
  const exits = {
    break: async (cursor) => {
      for await (const document of cursor) return document;
    },
    forEach: (cursor) => cursor.forEach(() => false),
    throw: (cursor) => t.throwsAsync(cursor.map(() => JSON.parse('{')).toArray()),
    stream: async (cursor) => {
      for await (const document of cursor.batchSize(4).stream().take(1)) return document;
    },
    using: async (given) => {
      await using cursor = given;
      await cursor.next();
    },
    'closing the client': (cursor) => cursor.next().then(() => client.close()),
  };
  for (const [name, leave] of Object.entries(exits)) {
    commands.length = 0;
    await leave(c.find().batchSize(2));
    t.deepEqual(sent().slice(0, 2), ['find', 'killCursors'], name);
  }
  await t.throwsAsync(c.findOne(), { name: 'MongoNotConnectedError' });
  await client.connect();
  t.is(await c.countDocuments(), 5);
});

test('a cursor that is cut short does not pass for one that ended', async (t) => {
  const { c, client, failNext } = await setUp(t);
  const failing = c.find().batchSize(2);
  await failNext('getMore', { errorCode: 8 });
  await t.throwsAsync(failing.toArray(), { code: 8 });
  await t.throwsAsync(failing.toArray(), { code: 8 });
  await t.throwsAsync(
    c
      .find()
      .batchSize(2)
      .forEach(() => client.close()),
    { name: 'MongoClientClosedError' },
  );
});

test('a client of a stopped server fails at once, and still closes', async (t) => {
  const { c, client, server } = await setUp(t);
  await server.stop();
  await t.throwsAsync(c.findOne(), { name: 'MongoNetworkError' });
  await client.close();
});

test('rawData is passed on, and is refused only for a time series', async (t) => {
  const { c, db } = await setUp(t);
  t.is(await c.countDocuments({}, { rawData: true }), 5);
  const series = await db.createCollection('series', { timeseries: { timeField: 'at' } });
  await t.throwsAsync(series.findOne({}, { rawData: true }), { code: 238 });
});

test('a tailable cursor outlasts the end of its collection', async (t) => {
  const { db } = await setUp(t);
  const log = await db.createCollection('log', { capped: true, size: 4096 });
  await log.insertOne({ _id: 1 });
  await using cursor = log.find().cursorType(driver.CursorType.TailableAwait).maxAwaitTimeMS(5);
  t.deepEqual([await cursor.next(), await cursor.tryNext()], [{ _id: 1 }, null]);
  t.deepEqual((await Promise.all([cursor.next(), log.insertOne({ _id: 2 })]))[0], { _id: 2 });
});

test("a bulk write's error has the caller's indexes and what was done", async (t) => {
  const { c } = await setUp(t);
  const writes = () => [
    { deleteOne: { filter: { _id: 4 } } },
    { insertOne: { document: { _id: 10 } } },
    { updateOne: { filter: { _id: 11 }, update: { $set: { a: 1 } }, upsert: true } },
    { insertOne: { document: { _id: 0 } } },
    { insertOne: { document: { _id: 12 } } },
  ];
  const ordered = await t.throwsAsync(c.bulkWrite(writes()), { instanceOf: driver.MongoBulkWriteError, code: 11000 });
  t.like(ordered, { writeErrors: [{ index: 3 }], deletedCount: 1, insertedCount: 1 });
  t.deepEqual([ordered.insertedIds, ordered.upsertedIds], [{ 1: 10 }, { 2: 11 }]);
  const unordered = await t.throwsAsync(c.bulkWrite(writes(), { ordered: false }));
  t.deepEqual([unordered.writeErrors.map(({ index }) => index), unordered.insertedIds], [[1, 3], { 4: 12 }]);
});

test('a client bulk write spans collections', async (t) => {
  const { client } = await setUp(t);
  const writes = [
    { namespace: 'other.d', name: 'insertOne', document: { _id: 1 } },
    { namespace: 'test.c', name: 'insertOne', document: { _id: 1 } },
    { namespace: 'test.c', name: 'deleteMany', filter: { even: true } },
  ];
  const error = await t.throwsAsync(client.bulkWrite(writes, { ordered: false, verboseResults: true }));
  t.is(error.writeErrors.get(1).code, 11000);
  t.like(error.partialResult, { insertedCount: 1, deleteResults: new Map([[2, { deletedCount: 3 }]]) });
});

test('a codec maps whole documents both ways', async (t) => {
  const { c } = await setUp(t, {}, 0);
  const urls = c
    .withCodec({ encode: (url) => ({ href: url.href }), decode: ({ href }) => new URL(href) })
    .withReadConcern('majority');
  const [a, b] = [new URL('a:a'), new URL('b:b')];
  await urls.insertMany([a]);
  await urls.bulkWrite([{ insertOne: { document: a } }]);
  t.deepEqual(await urls.findOneAndReplace({ href: 'a:a' }, b), a);
  t.deepEqual(
    await urls
      .find()
      .map(({ protocol }) => protocol)
      .toArray(),
    ['b:', 'a:'],
  );
  t.deepEqual(await c.distinct('href'), ['a:a', 'b:b']);
  t.deepEqual([urls.namespace, urls.readConcern.level, c.readConcern], ['test.c', 'majority', undefined]);
});

test('BSON options are inherited, and do not disturb the driver', async (t) => {
  const { c, db } = await setUp(t, { promoteValues: false, ignoreUndefined: true });
  t.deepEqual(
    await ids(c.find().batchSize(2)),
    [0, 1, 2, 3, 4].map((n) => new driver.Int32(n)),
  );
  t.like(await c.updateOne({ _id: 0, a: undefined }, { $set: { big: 1n } }), { matchedCount: 1 });
  t.is((await db.collection('c', { promoteValues: true }).findOne({}, { useBigInt64: true })).big, 1n);
});

test('a legacy uuidRepresentation stores subtype 3 in its byte order', async (t) => {
  const _id = new driver.UUID('00112233-4455-6677-8899-aabbccddeeff');
  const stored = {
    standard: '04:0011223344556677',
    pythonLegacy: '03:0011223344556677',
    javaLegacy: '03:7766554433221100',
    csharpLegacy: '03:3322110055447766',
  };
  for (const [uuidRepresentation, expected] of Object.entries(stored)) {
    const { c, server, client } = await setUp(t, { uuidRepresentation }, 0);
    await c.insertMany([{ _id }]);
    t.deepEqual(await c.findOne({ _id: { $in: [_id] } }), { _id });
    const raw = (await server.client().db().collection('c').findOne())._id;
    t.is(`0${raw.sub_type}:${raw.toString('hex').replaceAll('-', '').slice(0, 16)}`, expected);
    await client.close();
  }
});

test("values from another realm, such as Jest's, keep their types", async (t) => {
  const { c } = await setUp(t, {}, 0);
  const foreign = runInNewContext(
    '({ document: { at: new Date(1), bytes: new Uint8Array(1), text: "x" }, pattern: /x/, sort: new Map([["at", -1]]) })',
  );
  await c.insertOne(foreign.document);
  t.like(await c.findOne({ text: foreign.pattern, bytes: { $type: 'binData' } }, { sort: foreign.sort }), {
    at: new Date(1),
  });
});

test('indexes and collections can be managed', async (t) => {
  const { c, db } = await setUp(t);
  t.is(
    await c.createIndex(
      [
        ['even', -1],
        ['2', 1],
      ],
      { sparse: true },
    ),
    'even_-1_2_1',
  );
  t.like(await c.indexes(), [{ name: '_id_' }, { sparse: true }]);
  await c.dropIndex('even_-1_2_1');
  t.false(await c.indexExists('even_-1_2_1'));
  const renamed = await c.rename('d');
  t.deepEqual(
    (await db.collections()).map(({ collectionName }) => collectionName),
    ['d'],
  );
  t.true(await renamed.drop());
  t.deepEqual(await db.listCollections().toArray(), []);
});

test('a write is retried once, under the same number', async (t) => {
  const { c, commands, failNext } = await setUp(t);
  await failNext('update', { writeConcernError: { code: 91 }, errorLabels: ['RetryableWriteError'] });
  await c.updateOne({ _id: 0 }, { $inc: { n: 1 } });
  t.deepEqual(commands[1], commands[0]);
  t.is((await c.findOne({ _id: 0 })).n, 1);
  await failNext('find', { closeConnection: true }, 2);
  await t.throwsAsync(c.findOne(), { name: 'MongoNetworkError' });
  await failNext('update', { closeConnection: true });
  await t.throwsAsync(c.updateMany({}, { $inc: { n: 1 } }), { name: 'MongoNetworkError' });
});

test('withTransaction repeats a transient failure, and aborts on any other', async (t) => {
  const { c, client, failNext } = await setUp(t, {}, 1);
  await using session = client.startSession();
  let runs = 0;
  await failNext('commitTransaction', { errorCode: 251 });
  const insert = () => c.insertOne({ _id: ++runs }, { session });
  t.like(await session.withTransaction(insert), { insertedId: 2 });
  await t.throwsAsync(
    session.withTransaction(() => insert().then(() => JSON.parse('{'))),
    { instanceOf: SyntaxError },
  );
  t.deepEqual(await ids(c.find()), [0, 2]);
  await session.endSession();
  await t.throwsAsync(insert, { name: 'MongoExpiredSessionError' });
});

test('a change stream resumes without losing or repeating an event', async (t) => {
  const { c, failNext } = await setUp(t);
  await using stream = await c.watch([], { batchSize: 1 }).start();
  await c.insertMany([{ _id: 'a' }, { _id: 'b' }]);
  t.like(await stream.next(), { documentKey: { _id: 'a' } });
  await failNext('getMore', { closeConnection: true });
  t.like(await stream.next(), { documentKey: { _id: 'b' } });
  await c.drop();
  const rest = [];
  for await (const { operationType } of stream) rest.push(operationType);
  t.deepEqual(rest, ['drop', 'invalidate']);
});

test('a change stream emits changes, and closing it ends a wait', async (t) => {
  const { c } = await setUp(t);
  const [emitting, waiting] = [
    await c.watch().start(),
    await c.watch([{ $match: { no: 1 } }], { maxAwaitTimeMS: 1e6 }).start(),
  ];
  const hasNext = waiting.hasNext();
  t.like(await Promise.all([once(emitting, 'change'), c.deleteOne()]), [[{ operationType: 'delete' }]]);
  await Promise.all([emitting.close(), waiting.close()]);
  t.false(await hasNext);
});

test('a signal and timeoutMS cut a wait short, and the client goes on', async (t) => {
  const { c, failNext } = await setUp(t, { maxPoolSize: 1 });
  await failNext('find', { blockConnection: true, blockTimeMS: 60_000 }, 2);
  const [controller, reason] = [new AbortController(), new Error('enough')];
  const blocked = c.find({}, { signal: controller.signal }).toArray();
  await t.throwsAsync(c.countDocuments({}, { timeoutMS: 20 }), { message: /waiting for a connection/ });
  controller.abort(reason);
  await t.throwsAsync(blocked, { is: reason });
  await t.throwsAsync(c.deleteMany({}, { signal: controller.signal }), { is: reason });
  await t.throwsAsync(c.findOne({}, { timeoutMS: 20 }), { name: 'MongoOperationTimeoutError' });
  t.is(await c.countDocuments(), 5);
});

test('GridFS stores a file in chunks, and reads any range of it', async (t) => {
  const { db } = await setUp(t);
  const bucket = new driver.GridFSBucket(db, { chunkSizeBytes: 4 });
  const upload = bucket.openUploadStream('f');
  upload.write('01');
  await finished(upload.end('23456789'));
  t.is(String(await buffer(bucket.openDownloadStreamByName('f'))), '0123456789');
  t.is(String(await buffer(bucket.openDownloadStream(upload.id, { start: 3, end: 9 }))), '345678');
  await db.collection('fs.chunks').deleteOne({ n: 1 });
  await t.throwsAsync(buffer(bucket.openDownloadStream(upload.id)), { message: /ChunkIsMissing/ });
  await bucket.delete(upload.id);
  await t.throwsAsync(buffer(bucket.openDownloadStream(upload.id)), { code: 'ENOENT' });
});

test.serial('in process it works under fake timers, and holds no timer', async (t) => {
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
  const before = timers();
  const real = { setTimeout, setImmediate, setInterval, queueMicrotask };
  for (const name in real) globalThis[name] = () => t.fail(`${name} was called`);
  try {
    const { c, client, failNext } = await setUp(t, { timeoutMS: 10_000 });
    await failNext('insert', { closeConnection: true });
    await client.withSession((session) => session.withTransaction(() => c.insertOne({}, { session })));
    t.is((await c.find().batchSize(2).toArray()).length, 6);
    t.is(timers(), before);
  } finally {
    Object.assign(globalThis, real);
  }
});
