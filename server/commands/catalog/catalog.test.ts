import test from 'ava';
import { Long } from 'mongodb';
import { sharedClient } from '../../deployment.test-data.ts';

const client = await sharedClient();

let databases = 0;
async function created(collections) {
  const db = client.db(`catalog${++databases}`);
  for (const [name, options] of Object.entries<object>(collections)) await db.command({ create: name, ...options });
  return db;
}

const withIds = (...ids) => ids.map((_id) => ({ _id }));
const idsOf = (cursor) => cursor.map(({ _id }) => _id).toArray();
const listed = (db, name) => db.listCollections({ name }).next();
const at = (minutes) => new Date(Date.UTC(2024, 0, 1, 0, minutes));

const CASELESS = { locale: 'en', strength: 2 };
const CLUSTERED = { clusteredIndex: { key: { _id: 1 }, unique: true } };
const SERIES = { timeseries: { timeField: 't', metaField: 'm' } };

test('commands refuse what MongoDB refuses', async (t) => {
  const db = await created({ c: {}, v: { viewOn: 'c' }, w: { viewOn: 'v' }, k: CLUSTERED, s: SERIES });
  const index = (key, options = {}) => [{ key, name: 'i', ...options }];
  const updates = (q, u, multi = true) => [{ q, u, multi }];
  const refusals: [object, number][] = [
    [{ create: 'c', capped: true, size: 9 }, 48],
    [{ create: 'system.mine' }, 73],
    [{ create: 'x', size: 9 }, 72],
    [{ create: 'x', expireAfterSeconds: 9 }, 72],
    [{ create: 'x', validator: { $where: 'true' } }, 2],
    [{ create: 'x', storageEngine: { wiredTiger: { configString: 'log=(enabled=false),speed=9' } } }, 2],
    [{ create: 'x', encryptedFields: { fields: [] } }, 238],
    [{ create: 'x', viewOn: 'c', pipeline: [{ $out: 'y' }] }, 167],
    [{ create: 'x', viewOn: 'v', collation: CASELESS }, 167],
    [{ collMod: 'v', pipeline: [{ $facet: { f: [{ $unionWith: 'w' }] } }] }, 5],
    [{ collMod: 'c', cappedSize: 9 }, 72],
    [{ collMod: 's', timeseries: { bucketMaxSpanSeconds: 9, bucketRoundingSeconds: 9 } }, 72],
    [{ insert: 'v', documents: [{}] }, 166],
    [{ insert: 'system.views', documents: [{}] }, 73],
    [{ listIndexes: 'v' }, 166],
    [{ find: 'v', collation: CASELESS }, 167],
    [{ find: 'v', showRecordId: true }, 168],
    [{ find: 'c', tailable: true }, 2],
    [{ dropIndexes: 'k', index: '_id_' }, 5979800],
    [{ insert: 's', documents: [{ t: 1 }] }, 2],
    [{ update: 's', updates: updates({}, { $set: { m: 1 } }, false) }, 72],
    [{ update: 's', updates: updates({ x: 1 }, { $set: { m: 1 } }) }, 72],
    [{ update: 's', updates: updates({}, { $rename: { m: 'x' } }) }, 72],
    [{ createIndexes: 's', indexes: index({ m: 1 }, { unique: true }) }, 72],
    [{ find: 'system.buckets.s' }, 238],
    [{ drop: 'system.views' }, 125],
    [{ convertToCapped: 'v', size: 9 }, 166],
  ];
  for (const [command, code] of refusals) {
    const error = await db.command(command).then(
      ({ writeErrors }) => writeErrors?.[0],
      (thrown) => thrown,
    );
    t.is(error?.code, code, JSON.stringify(command));
  }
});

test('listed options create the same thing again', async (t) => {
  const db = await created({
    capped: { capped: true, size: 999, max: 0, validator: { a: 1 }, collation: CASELESS },
    clustered: { ...CLUSTERED, expireAfterSeconds: 5 },
    series: { timeseries: { timeField: 't', granularity: 'hours' } },
    view: { viewOn: 'capped', pipeline: [{ $limit: 1 }], collation: CASELESS },
  });
  for (const name of ['capped', 'clustered', 'series', 'view']) {
    const { options, type } = await listed(db, name);
    await db.command({ create: name, ...options });
    await db.command({ create: `${name}2`, ...options });
    t.like(await listed(db, `${name}2`), { options, type });
  }
});

test('a rename keeps documents, indexes and the UUID', async (t) => {
  const db = await created({ a: {}, b: {} });
  await db.collection('a').insertMany(withIds(1));
  await db.collection('a').createIndex({ x: 1 });
  const { info } = await listed(db, 'a');
  await t.throwsAsync(db.renameCollection('a', 'b'), { code: 48 });
  const renamed = await db.renameCollection('a', 'b', { dropTarget: true });
  t.like(await db.listCollections().toArray(), [{ name: 'b', info }]);
  t.deepEqual(await idsOf(renamed.find().hint('x_1')), [1]);
});

test('every kind of read goes through a chain of views, in their collation', async (t) => {
  const db = await created({
    low: { viewOn: 'c', pipeline: [{ $match: { a: 'X' } }], collation: CASELESS },
    high: { viewOn: 'low', pipeline: [{ $set: { next: { $add: ['$_id', 1] } } }], collation: CASELESS },
  });
  await db.collection('c').insertMany(['x', 'X', 'y'].map((a, _id) => ({ _id, a })));
  const view = db.collection('high');
  t.deepEqual(await idsOf(view.find({ a: 'x' }).sort({ next: -1 })), [1, 0]);
  t.is((await db.command({ count: 'high', skip: 1 })).n, 1);
  t.deepEqual(await view.distinct('next'), [1, 2]);
  const joining = (stage, collation = CASELESS) => db.collection('c').aggregate([{ $limit: 1 }, stage], { collation });
  const lookup = { $lookup: { from: 'high', localField: 'a', foreignField: 'a', as: 'r' } };
  const graph = { from: 'high', startWith: 0, connectFromField: 'next', connectToField: '_id', as: 'r' };
  t.is((await joining(lookup).next()).r.length, 2);
  t.is((await joining({ $graphLookup: graph }).next()).r.length, 2);
  t.deepEqual(await idsOf(joining({ $unionWith: 'high' })), [0, 0, 1]);
  await t.throwsAsync(joining(lookup, { locale: 'fr', strength: 2 }).next(), { code: 167 });
  await db.command({ collMod: 'low', pipeline: [{ $skip: 2 }] });
  t.deepEqual(await idsOf(view.find()), [2]);
  await db.dropCollection('system.views');
  t.is(await listed(db, 'high'), null);
});

test('a validator follows its level and action, and can be bypassed', async (t) => {
  const db = await created({ c: { validator: { n: { $gt: 0 } } }, source: {} });
  const c = db.collection('c');
  const error = await t.throwsAsync(c.insertOne({ _id: 1, n: 0 }), { code: 121 });
  t.like(error.errInfo, { failingDocumentId: 1, details: { operatorName: '$gt', consideredValue: 0 } });
  await db.collection('source').insertMany([...withIds(1), { _id: 2, n: 1 }]);
  for (const stage of [{ $merge: 'c' }, { $out: 'c' }]) {
    const run = (options?) => db.collection('source').aggregate([stage], options).toArray();
    await t.throwsAsync(run(), { code: 121 });
    await run({ bypassDocumentValidation: true });
  }
  const spoil = (_id) => c.updateOne({ _id }, { $inc: { n: -5 } });
  await t.throwsAsync(spoil(1), { code: 121 });
  await db.command({ collMod: 'c', validationLevel: 'moderate' });
  t.is((await spoil(1)).modifiedCount, 1);
  await t.throwsAsync(spoil(2), { code: 121 });
  await db.command({ collMod: 'c', validationAction: 'warn' });
  t.is((await spoil(2)).modifiedCount, 1);
});

test("a validator's $$NOW is that of the write", async (t) => {
  const db = await created({ c: { validator: { $expr: { $eq: ['$at', '$$NOW'] } } } });
  await new Promise((resolve) => setTimeout(resolve, 3));
  t.is((await db.collection('c').updateOne({}, [{ $set: { at: '$$NOW' } }], { upsert: true })).upsertedCount, 1);
});

test('a capped collection evicts its oldest documents by count and by size', async (t) => {
  const c = (await created({ c: { capped: true, size: 100, max: 3 } })).collection('c');
  await c.insertMany(withIds(4, 3, 2, 1));
  const reader = c.find({}, { batchSize: 1 });
  t.deepEqual(await reader.next(), { _id: 3 });
  await c.insertOne({ _id: 0, text: 'x'.repeat(200) });
  t.deepEqual(await idsOf(c.find()), [0]);
  await t.throwsAsync(reader.next(), { code: 136 });
});

test('a tailable cursor waits for inserts, until it loses its place', async (t) => {
  const db = await created({ c: { capped: true, size: 999, max: 3 } });
  const c = db.collection('c');
  t.deepEqual((await db.command({ find: 'c', tailable: true }, { promoteLongs: false })).cursor.id, Long.ZERO);
  await c.insertMany(withIds(1));
  const tail = c.find({ _id: { $ne: 2 } }, { tailable: true, awaitData: true, maxAwaitTimeMS: 60_000 });
  t.deepEqual(await tail.next(), { _id: 1 });
  const waiting = tail.next();
  await new Promise((resolve) => setTimeout(resolve, 20));
  await c.insertMany(withIds(2));
  await c.insertMany(withIds(3));
  t.deepEqual(await waiting, { _id: 3 });
  await c.insertMany(withIds(4, 5, 6));
  await t.throwsAsync(tail.next(), { code: 136 });
});

test('conversion to capped keeps the newest documents and no secondary index', async (t) => {
  const db = await created({});
  const c = db.collection('c');
  await c.insertMany(withIds(1, 2, 3));
  await c.createIndex({ x: 1 });
  await db.command({ cloneCollectionAsCapped: 'c', toCollection: 'copy', size: 14 });
  await db.command({ convertToCapped: 'c', size: 28 });
  t.deepEqual([await idsOf(db.collection('copy').find()), await idsOf(c.find())], [[3], [2, 3]]);
  t.is((await c.indexes()).length, 1);
});

test('a clustered collection is in the order of _id', async (t) => {
  const c = (await created({ c: { ...CLUSTERED, collation: CASELESS } })).collection('c');
  await c.insertMany(withIds('B', 'c', 'a'));
  t.deepEqual(await idsOf(c.find()), ['a', 'B', 'c']);
  await c.deleteOne({}, { hint: { $natural: -1 } });
  t.deepEqual(await idsOf(c.find().sort({ $natural: -1 })), ['B', 'a']);
});

test('a time series tells equal _ids apart, and reads bucket by bucket', async (t) => {
  const db = await created({ s: SERIES });
  const s = db.collection('s');
  await s.insertMany([2, 1, 0, 90].map((n) => ({ _id: 1, n, m: n % 2, t: at(n) })));
  const numbers = (from) =>
    from
      .find({ _id: 1 })
      .map(({ n }) => n)
      .toArray();
  t.deepEqual(await numbers(s), [0, 2, 1, 90]);
  t.is((await s.updateMany({ m: 1 }, { $set: { m: { z: 1, a: 1 } } })).modifiedCount, 1);
  t.is((await s.findOne({ m: { a: 1, z: 1 } })).n, 1);
  await s.deleteOne({ n: 2 });
  await s.aggregate([{ $out: { db: db.databaseName, coll: 'copy', ...SERIES } }]).toArray();
  t.deepEqual(await numbers(db.collection('copy')), [0, 1, 90]);
  t.like(await db.collection('copy').indexes(), [{ name: 'm_1_t_1' }]);
});

test('the catalog stages list collections and views', async (t) => {
  const db = await created({ c: {}, v: { viewOn: 'c' } });
  const types = await db
    .aggregate([{ $listClusterCatalog: {} }, { $sort: { ns: 1 } }])
    .map(({ type }) => type)
    .toArray();
  t.deepEqual(types, ['collection', 'collection', 'view']);
  const entry = await db
    .collection('c')
    .aggregate([{ $listCatalog: {} }])
    .next();
  t.like(entry, { name: 'c', md: { indexes: [{ spec: { name: '_id_' } }] } });
});
