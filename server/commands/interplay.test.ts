// Where one feature meets another.
import test from 'ava';
import { UUID } from 'mongodb';
import { deploy, until } from '../deployment.test-data.ts';
import { Code } from '../values/index.ts';

const TEXT_NOT_FIRST = 17313;
const TEXT = { $text: { $search: 'cat' } };
const NEAR = { place: { $nearSphere: [1, 1] } };
const POSITIONAL = { 'a.$': 1 };

/** A capped collection `c` with a text and a geospatial index, and the views `all` and `some` on it. */
async function searchable(t) {
  const { db } = await deploy(t);
  const c = await db.createCollection('c', { capped: true, size: 10_000 });
  await c.createIndexes([{ key: { text: 'text' } }, { key: { place: '2dsphere' } }, { key: { a: 1 }, name: 'a' }]);
  await c.insertOne({ _id: 1 as never, text: 'cat', place: [1, 1], a: [1, 2] });
  await db.createCollection('all', { viewOn: 'c', pipeline: [] });
  await db.createCollection('some', { viewOn: 'c', pipeline: [{ $match: { a: 1 } }] });
  return db;
}

const staged = (stage) => ({ aggregate: 'c', pipeline: [stage], cursor: {} });
const searching = { pipeline: [{ $match: TEXT }] };

test('a search is refused where it cannot be served', async (t) => {
  const db = await searchable(t);
  for (const [command, code] of [
    [{ find: 'c', tailable: true, filter: TEXT }, Code.BadValue],
    [{ find: 'c', tailable: true, filter: NEAR }, Code.BadValue],
    [{ find: 'c', filter: TEXT, min: { a: 3 } }, 51173],
    [{ find: 'c', filter: { a: 2, ...TEXT }, projection: POSITIONAL }, Code.BadValue],
    [{ find: 'c', filter: { a: 2, ...NEAR }, projection: POSITIONAL }, 5626500],
    [{ find: 'c', filter: { a: 2, $jsonSchema: {} }, projection: POSITIONAL }, Code.QueryFeatureNotAllowed],
    [{ find: 'all', filter: TEXT }, Code.IndexNotFound],
    [{ distinct: 'some', key: 'a', query: TEXT }, Code.IndexNotFound],
    [{ count: 'some', query: TEXT }, TEXT_NOT_FIRST],
    [staged({ $unionWith: { coll: 'some', ...searching } }), TEXT_NOT_FIRST],
    [staged({ $lookup: { from: 'some', as: 'x', ...searching } }), TEXT_NOT_FIRST],
    [staged({ $lookup: { from: 'c', localField: 'a', foreignField: 'a', as: 'x', ...searching } }), TEXT_NOT_FIRST],
  ] as const) {
    await t.throwsAsync(db.command(command), { code }, JSON.stringify(command));
  }
});

test('explain of a tailable find ends', async (t) => {
  const db = await searchable(t);
  const { executionStats } = await db.command({ explain: { find: 'c', tailable: true }, maxTimeMS: 20_000 });
  t.is(executionStats.nReturned, 1);
});

test('an index command drops no more than it names, and checks the UUID', async (t) => {
  const db = await searchable(t);
  const wrong = { collectionUUID: new UUID() };
  const mismatch = { code: Code.CollectionUUIDMismatch };
  await t.throwsAsync(db.command({ dropIndexes: 'c', index: ['a', '*'] }), { code: Code.IndexNotFound });
  await t.throwsAsync(db.command({ dropIndexes: 'c', index: 'a', ...wrong }), mismatch);
  await t.throwsAsync(db.command({ createIndexes: 'c', indexes: [{ key: { b: 1 }, name: 'b' }], ...wrong }), mismatch);
  t.is((await db.collection('c').indexes()).length, 4);
});

for (const stage of ['$out', '$merge']) {
  test(`${stage} stores what a snapshot read gives it`, async (t) => {
    const { db, c } = await deploy(t, [{ _id: 1 }]);
    const { operationTime: atClusterTime } = await db.command({ ping: 1 });
    await c.insertOne({});
    await db.command({ ...staged({ [stage]: 'copy' }), readConcern: { level: 'snapshot', atClusterTime } });
    t.deepEqual(await db.collection('copy').find().toArray(), [{ _id: 1 }]);
  });
}

test('a write to a time series reaches the measurements that it finds', async (t) => {
  const { db } = await deploy(t);
  const series = await db.createCollection('s', { timeseries: { timeField: 't', metaField: 'place' } });
  await series.createIndex({ place: '2dsphere' });
  await series.insertMany([1, 2, 3].map((n) => ({ t: new Date(n), place: [n, n], n })));
  await series.updateMany(NEAR, { $inc: { 'place.0': 1 } });
  await series.deleteOne(NEAR);
  await series.findOneAndDelete({}, { sort: { n: -1 } });
  t.like(await series.find().toArray(), [{ n: 2, place: [3, 2] }]);
  t.is(await series.countDocuments(), 1);
  for (const filter of [{ $where: 'true' }, { $jsonSchema: { required: ['n'] } }]) {
    await t.throwsAsync(series.updateMany(filter, { $unset: { place: 1 } }), { code: Code.InvalidOptions });
  }
});

test('a transaction cannot commit a collection over a newer view', async (t) => {
  const { client, db, c } = await deploy(t);
  const session = client.startSession();
  session.startTransaction();
  await c.insertOne({}, { session });
  await db.createCollection('c', { viewOn: 'other', pipeline: [] });
  await t.throwsAsync(session.commitTransaction(), { code: Code.WriteConflict });
});

test('a TTL index expires documents though a pass came before its transaction committed', async (t) => {
  const { engine, client, c } = await deploy(t);
  engine.parameters.ttlMonitorSleepSecs = 0.005;
  const session = client.startSession();
  session.startTransaction();
  await c.createIndex({ at: 1 }, { expireAfterSeconds: 0, session });
  await c.insertOne({ at: new Date(0) }, { session });
  const first = engine.expiryTimer;
  await until(() => engine.expiryTimer !== first);
  await session.commitTransaction();
  await until(() => engine.monitor.documents.deleted > 0 || engine.expiryTimer === undefined);
  t.is(await c.countDocuments(), 0);
});
