import test from 'ava';
import { Timestamp, UUID } from 'mongodb';
import { sharedClient } from '../../deployment.test-data.ts';

const client = await sharedClient();

/** A collection that is named after the test. */
async function holding(t, docs) {
  const collection = client.db('crud').collection(t.title);
  await collection.insertMany(docs);
  return collection;
}

const all = (collection) => collection.find().toArray();

test('updateMany counts matches apart from modifications', async (t) => {
  const c = await holding(t, [{ n: 1 }, { n: 2 }, { n: 3 }]);
  t.like(await c.updateMany({ n: { $lt: 3 } }, { $max: { n: 2 } }), { matchedCount: 2, modifiedCount: 1 });
});

test('updateOne takes the first by its sort, and otherwise upserts', async (t) => {
  const c = await holding(t, [{ _id: 1 }, { _id: 2 }]);
  await c.updateOne({}, { $set: { last: true } }, { sort: { _id: -1 }, upsert: true });
  t.like(await c.updateOne({ _id: 3 }, { $inc: { n: 1 } }, { upsert: true }), { matchedCount: 0, upsertedId: 3 });
  t.deepEqual(await all(c), [{ _id: 1 }, { _id: 2, last: true }, { _id: 3, n: 1 }]);
});

test('a failed write leaves its document and the indexes as they were', async (t) => {
  const docs = [
    { _id: 1, a: 1, b: 1 },
    { _id: 2, a: 2, b: 2 },
  ];
  const c = await holding(t, docs);
  await c.createIndexes([
    { key: { a: 1 }, unique: true },
    { key: { b: 1 }, unique: true },
  ]);
  await t.throwsAsync(c.updateOne({ _id: 1 }, { $set: { a: 9, b: 2 } }), { code: 11000 });
  t.deepEqual(await all(c), docs);
  await t.throwsAsync(c.insertOne({ a: 1, b: 7 }), { code: 11000 });
  await t.notThrowsAsync(c.insertOne({ a: 9, b: 9 }));
});

for (const [ordered, ids] of [
  [true, [1, 2]],
  [false, [1, 2, 3]],
]) {
  test(`after an error, a batch with ordered ${ordered} has written ${ids}`, async (t) => {
    const c = await holding(t, [{ _id: 1 }]);
    const error = await t.throwsAsync(c.insertMany([{ _id: 2 }, { _id: 1 }, { _id: 3 }], { ordered }));
    t.deepEqual(
      error.writeErrors.map(({ index, code }) => [index, code]),
      [[1, 11000]],
    );
    t.deepEqual(await c.distinct('_id'), ids);
  });
}

test('findAndModify returns the old or the new document, projected', async (t) => {
  const c = await holding(t, [{ _id: 1, n: 1 }]);
  const options = { projection: { _id: 0 }, upsert: true };
  t.deepEqual(await c.findOneAndUpdate({}, { $inc: { n: 1 } }, options), { n: 1 });
  t.deepEqual(await c.findOneAndReplace({ _id: 2 }, { n: 5 }, { ...options, returnDocument: 'after' }), { n: 5 });
  t.deepEqual(await c.findOneAndDelete({}, { sort: { n: -1 } }), { _id: 2, n: 5 });
  t.is(await c.findOneAndDelete({ _id: 2 }), null);
});

test('workers that claim jobs by a long sort never claim the same one', async (t) => {
  const c = await holding(
    t,
    Array.from({ length: 3000 }, (_, _id) => ({ _id })),
  );
  // Slow enough that each scan gives up the thread.
  const free = { taken: null, $expr: { $size: { $range: [0, { $add: [400, { $mod: ['$_id', 2] }] }] } } };
  const claim = () => c.findOneAndUpdate(free, { $set: { taken: true } }, { sort: { _id: 1 } });
  const claimed = await Promise.all([claim(), claim(), claim()]);
  t.deepEqual(claimed.map(({ _id }) => _id).sort(), [0, 1, 2]);
});

test('bulkWrite mixes statements and collections, and pages its results', async (t) => {
  const admin = client.db('admin');
  const session = client.startSession();
  const nsInfo = [{ ns: 'bulk.a' }, { ns: 'bulk.b' }];
  const ops = [
    { insert: 0, document: { _id: 1 } },
    { insert: 0, document: { _id: 1 } },
    { update: 1, filter: { _id: 7 }, updateMods: [{ $set: { k: '$$k' } }], constants: { k: 1 }, upsert: true },
    { delete: 0, filter: {}, multi: true },
  ];
  const reply = await admin.command(
    { bulkWrite: 1, ops, nsInfo, ordered: false, cursor: { batchSize: 2 } },
    { session },
  );
  t.like(reply, { nErrors: 1, nInserted: 1, nMatched: 0, nUpserted: 1, nDeleted: 1 });
  t.like(reply.cursor.firstBatch, [
    { ok: 1, idx: 0, n: 1 },
    { ok: 0, idx: 1, code: 11000 },
  ]);
  const rest = await admin.command({ getMore: reply.cursor.id, collection: '$cmd.bulkWrite' }, { session });
  t.deepEqual(rest.cursor.nextBatch, [
    { ok: 1, idx: 2, n: 1, nModified: 0, upserted: { _id: 7 } },
    { ok: 1, idx: 3, n: 1 },
  ]);
  const again = await admin.command({ bulkWrite: 1, ops, nsInfo, errorsOnly: true });
  t.deepEqual(
    again.cursor.firstBatch.map(({ idx }) => idx),
    [1],
  );
});

test('count and distinct follow their options', async (t) => {
  const c = await holding(t, [{ a: [{ b: 'x' }, { b: ['X', 2] }] }, { a: { b: 1 } }, {}]);
  const count = async (options) => (await client.db('crud').command({ count: t.title, ...options })).n;
  t.is(await count({ skip: 1, limit: -5 }), 2);
  t.is(await count({ query: { a: { $exists: true } }, skip: 1 }), 1);
  t.deepEqual(await c.distinct('a.b', {}, { collation: { locale: 'en', strength: 1 } }), [1, 2, 'x']);
});

test('find shows record ids and sort keys', async (t) => {
  const c = await holding(t, [{ _id: 1, a: [4, 2] }]);
  const options = { sort: { a: 1 }, projection: { a: 0, key: { $meta: 'sortKey' } }, showRecordId: true };
  t.deepEqual(await c.findOne({}, options), { _id: 1, key: [2], $recordId: 1 });
});

test('an empty timestamp is filled in unless the command says not to', async (t) => {
  const at = new Timestamp({ t: 0, i: 0 });
  const c = await holding(t, [{ at }]);
  await client.db('crud').command({ insert: t.title, documents: [{ at }], bypassEmptyTsReplacement: true });
  t.deepEqual(
    (await all(c)).map((doc) => doc.at.isZero()),
    [false, true],
  );
});

test('collectionUUID guards against the wrong collection', async (t) => {
  await holding(t, [{}]);
  await t.throwsAsync(client.db('crud').command({ find: t.title, collectionUUID: new UUID() }), { code: 361 });
});
