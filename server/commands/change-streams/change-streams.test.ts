import test from 'ava';
import { Timestamp } from 'mongodb';
import { deploy, until } from '../../deployment.test-data.ts';

/** Opens the stream now; a driver does so only when it is first read. */
async function watch(target, pipeline = [], options = {}) {
  const stream = target.watch(pipeline, { maxAwaitTimeMS: 1, ...options });
  await stream.tryNext();
  return stream;
}

async function drain(stream) {
  const events = [];
  for (let event; !stream.closed && (event = await stream.tryNext());) {
    if (events.push(event) && event.operationType === 'invalidate') break;
  }
  return events;
}

const kinds = async (stream) => (await drain(stream)).map(({ operationType }) => operationType);

test('the events of a document', async (t) => {
  const { c } = await deploy(t);
  const stream = await watch(c);
  await c.insertOne({ _id: 1, a: 1, b: 1 });
  await c.updateOne({}, { $set: { a: 2 }, $unset: { b: 1 } });
  await c.updateOne({}, { $set: { a: 2 } });
  await c.replaceOne({}, { z: 1 });
  await c.deleteOne({});
  const events = await drain(stream);
  const where = { ns: { db: 'test', coll: 'c' }, documentKey: { _id: 1 } };
  const updateDescription = { updatedFields: { a: 2 }, removedFields: ['b'], truncatedArrays: [] };
  t.deepEqual(
    events.map(({ _id, clusterTime, wallTime, ...rest }) => rest),
    [
      { operationType: 'insert', fullDocument: { _id: 1, a: 1, b: 1 }, ...where },
      { operationType: 'update', updateDescription, ...where },
      { operationType: 'replace', fullDocument: { _id: 1, z: 1 }, ...where },
      { operationType: 'delete', ...where },
    ],
  );
  const tokens = events.map(({ _id }) => _id._data);
  t.deepEqual(tokens, [...new Set(tokens)].sort());
});

test('images are of the time of the change, and a look-up is of now', async (t) => {
  const { db, c } = await deploy(t, [{ _id: 1, n: 0 }]);
  const images = await watch(c, [], { fullDocument: 'whenAvailable', fullDocumentBeforeChange: 'whenAvailable' });
  const required = await watch(c, [], { fullDocumentBeforeChange: 'required' });
  const lookUp = await watch(c, [], { fullDocument: 'updateLookup' });
  await c.updateOne({}, { $inc: { n: 1 } });
  await db.command({ collMod: 'c', changeStreamPreAndPostImages: { enabled: true } });
  await c.updateOne({}, { $inc: { n: 1 } });
  t.like(await drain(images), [
    { fullDocumentBeforeChange: null, fullDocument: null },
    { fullDocumentBeforeChange: { n: 1 }, fullDocument: { n: 2 } },
  ]);
  t.like(await drain(lookUp), [{ fullDocument: { n: 2 } }, { fullDocument: { n: 2 } }]);
  await t.throwsAsync(required.next(), { code: 47 });
});

test('each scope sees its own events, and is invalidated by its own end', async (t) => {
  const { client, db, c } = await deploy(t);
  const [ofCollection, ofDatabase, ofAll] = [await watch(c), await watch(db), await watch(client)];
  const expanded = await watch(db, [], { showExpandedEvents: true });
  await client.db('other').collection('c').insertOne({});
  await client.db('admin').collection('c').insertOne({});
  await c.createIndex({ a: 1 });
  await db.command({ collMod: 'c', index: { name: 'a_1', hidden: true } });
  await c.dropIndexes();
  await db.createCollection('v', { viewOn: 'c', pipeline: [] });
  await c.rename('d');
  await db.dropDatabase();
  const end = ['rename', 'drop', 'dropDatabase'];
  t.deepEqual(await kinds(ofCollection), ['rename', 'invalidate']);
  t.deepEqual(await kinds(ofDatabase), [...end, 'invalidate']);
  t.deepEqual(await kinds(ofAll), ['insert', ...end]);
  t.deepEqual(await kinds(expanded), [
    'create',
    'createIndexes',
    'modify',
    'dropIndexes',
    'create',
    ...end,
    'invalidate',
  ]);
});

test("a transaction's events appear together at its commit, and can be resumed between", async (t) => {
  const { client, c } = await deploy(t, [{}]);
  const stream = await watch(c);
  const session = client.startSession();
  session.startTransaction();
  await c.insertMany([{ _id: 1 }, { _id: 2 }], { session });
  await c.insertOne({ _id: 0 });
  t.is((await drain(stream)).length, 1);
  await session.commitTransaction();
  const [first, second] = await drain(stream);
  t.deepEqual([first.clusterTime, first.lsid.id.toString('hex')], [second.clusterTime, session.id.id.toString('hex')]);
  t.deepEqual(await drain(c.watch([], { resumeAfter: first._id, maxAwaitTimeMS: 1 })), [second]);
});

test('resuming, by token and by time', async (t) => {
  const { c } = await deploy(t);
  const stream = await watch(c);
  const beginning = stream.resumeToken;
  await c.insertOne({});
  await c.drop();
  await c.insertOne({});
  const [insert, drop, invalidate] = await drain(stream);
  const from = (options) => kinds(c.watch([], { maxAwaitTimeMS: 1, ...options }));
  t.deepEqual(await from({ resumeAfter: beginning }), ['insert', 'drop', 'invalidate']);
  t.deepEqual(await from({ resumeAfter: insert._id }), ['drop', 'invalidate']);
  t.deepEqual(await from({ resumeAfter: drop._id }), ['invalidate']);
  t.deepEqual(await from({ startAfter: invalidate._id }), ['insert']);
  t.deepEqual(await from({ startAtOperationTime: drop.clusterTime }), ['drop', 'invalidate']);
  t.deepEqual(await from({ startAtOperationTime: new Timestamp({ t: 2 ** 32 - 1, i: 1 }) }), []);
  await t.throwsAsync(from({ resumeAfter: invalidate._id }), { code: 260 });
});

test('the driver resumes after a dropped connection, missing nothing', async (t) => {
  const { c, failPoint } = await deploy(t);
  const stream = await watch(c, [], { batchSize: 1 });
  await c.insertMany([{ _id: 1 }, { _id: 2 }]);
  t.like(await stream.next(), { documentKey: { _id: 1 } });
  await failPoint('failCommand', { times: 1 }, { failCommands: ['getMore'], closeConnection: true });
  await c.insertOne({ _id: 3 });
  t.deepEqual(
    (await drain(stream)).map(({ documentKey }) => documentKey._id),
    [2, 3],
  );
});

test('a waiting getMore wakes for a matching event only', async (t) => {
  const { c, engine } = await deploy(t);
  const next = c.watch([{ $match: { 'fullDocument.n': 2 } }], { maxAwaitTimeMS: 1e6 }).next();
  await until(() => engine.changes.grew.isAwaited);
  await c.insertOne({ n: 1 });
  await c.insertOne({ n: 2 });
  t.like(await next, { fullDocument: { n: 2 } });
});

test("a pipeline may not change the token, and does not inherit the collection's collation", async (t) => {
  const { db, c } = await deploy(t);
  await db.createCollection('c', { collation: { locale: 'en', strength: 1 } });
  const [broken, exact] = [
    await watch(c, [{ $set: { _id: 1 } }]),
    await watch(c, [{ $match: { 'fullDocument.s': 'a' } }]),
  ];
  await c.insertOne({ s: 'A' });
  await t.throwsAsync(broken.next(), { code: 280 });
  t.deepEqual(await drain(exact), []);
});

test('a large event is split, and can be resumed within', async (t) => {
  const { c } = await deploy(t, [{ _id: 1 }]);
  const [pipeline, options] = [[{ $changeStreamSplitLargeEvent: {} }], { fullDocument: 'updateLookup' }];
  const [split, whole] = [await watch(c, pipeline, options), await watch(c, [], options)];
  await c.updateOne({}, { $set: { s: 'x'.repeat(9 * 2 ** 20) } });
  const [first, second] = await drain(split);
  t.like(
    [first, second],
    [{ splitEvent: { fragment: 1, of: 2 }, operationType: 'update' }, { splitEvent: { fragment: 2 } }],
  );
  t.like(await c.watch(pipeline, { ...options, resumeAfter: first._id }).next(), { _id: second._id });
  await t.throwsAsync(whole.next(), { code: 10334 });
});

test('the history is bounded, and losing it is an error', async (t) => {
  const { db, c, engine } = await deploy(t);
  const { operationTime } = await db.command({ insert: 'c', documents: Array(10_100).fill({}) });
  t.is(engine.changes.end - engine.changes.start, 10_000);
  await t.throwsAsync(c.watch([], { startAtOperationTime: new Timestamp({ t: 1, i: 1 }) }).next(), { code: 286 });
  const stream = c.watch([], { startAtOperationTime: operationTime, maxAwaitTimeMS: 1 });
  t.is((await drain(stream)).length, 1);
  await c.insertOne({});
  engine.changes.shed();
  await t.throwsAsync(stream.next(), { code: 286 });
});
