import test from 'ava';
import { sharedClient } from '../../deployment.test-data.ts';

const client = await sharedClient();

let databases = 0;
async function seeded(collections) {
  const db = client.db(`aggregate${++databases}`);
  for (const [name, docs] of Object.entries(collections)) await db.collection(name).insertMany(docs);
  return db;
}

const numbered = (length, more = () => ({})) => Array.from({ length }, (_, _id) => ({ _id, ...more(_id) }));
const contents = (db, name) => db.collection(name).find().sort({ _id: 1 }).toArray();
const run = (db, pipeline, options?) => db.collection('c').aggregate(pipeline, options).toArray();

test('leading stages give the same as a query as they do as stages', async (t) => {
  const db = await seeded({ c: numbered(9, (i) => ({ n: i % 4 })) });
  const parts = [
    { $match: { n: { $gt: 0 } } },
    { $sort: { n: -1, _id: 1 } },
    { $skip: 2 },
    { $limit: 4 },
    { $limit: 1 },
  ];
  for (const leading of parts.flatMap((a) => parts.flatMap((b) => parts.map((c) => [a, b, c])))) {
    const oneByOne = leading.flatMap((stage) => [{ $redact: '$$KEEP' }, stage]);
    t.deepEqual(await run(db, leading), await run(db, oneByOne), JSON.stringify(leading));
  }
});

test('a result comes in batches, and the last full one closes the cursor', async (t) => {
  const db = await seeded({ c: numbered(4) });
  const first = (batchSize) => db.command({ aggregate: 'c', pipeline: [], cursor: { batchSize } });
  t.not(Number((await first(3)).cursor.id), 0);
  t.is(Number((await first(4)).cursor.id), 0);
  t.deepEqual(await run(db, [], { batchSize: 1 }), numbered(4));
});

test('let, collation and hint take effect', async (t) => {
  const db = await seeded({ c: [{ _id: 'a' }, { _id: 'A' }, { _id: 'b' }] });
  const options = { let: { wanted: 'a' }, collation: { locale: 'en', strength: 1 }, hint: { $natural: -1 } };
  t.deepEqual(await run(db, [{ $match: { $expr: { $eq: ['$_id', '$$wanted'] } } }], options), [
    { _id: 'A' },
    { _id: 'a' },
  ]);
});

test('maxTimeMS stops a pipeline that would run for ages', async (t) => {
  const db = await seeded({ c: numbered(1) });
  const thousandfold = [{ $set: { i: { $range: [0, 1000] } } }, { $unwind: '$i' }];
  await t.throwsAsync(run(db, [...Array(5).fill(thousandfold).flat(), { $count: 'n' }], { maxTimeMS: 20 }), {
    code: 50,
  });
});

test('a join gives the same before and after it turns to a hash table', async (t) => {
  const db = await seeded({ c: numbered(20), other: numbered(300, (i) => ({ key: [i % 20, -1] })) });
  const byField = await run(db, [{ $lookup: { from: 'other', localField: '_id', foreignField: 'key', as: 'r' } }]);
  t.deepEqual(
    byField.map(({ r }) => r.length),
    Array(20).fill(15),
  );
  const pipeline = [{ $match: { $expr: { $eq: ['$key', '$$id'] } } }];
  const byExpression = await run(db, [{ $lookup: { from: 'other', let: { id: '$_id' }, pipeline, as: 'r' } }]);
  t.deepEqual(
    byExpression.flatMap(({ r }) => r),
    [],
  );
});

test('$out replaces its target whole, or not at all', async (t) => {
  const db = await seeded({ c: numbered(2), target: [{ _id: 'old' }] });
  await t.throwsAsync(run(db, [{ $set: { _id: 1 } }, { $out: 'target' }]), { code: 11000 });
  t.deepEqual(await contents(db, 'target'), [{ _id: 'old' }]);
  t.deepEqual(await run(db, [{ $out: 'target' }]), []);
  t.deepEqual(await contents(db, 'target'), numbered(2));
});

test('$out keeps the indexes of its target', async (t) => {
  const db = await seeded({ c: numbered(2, () => ({ key: 1 })), target: [{ _id: 'old' }] });
  await db.collection('target').createIndex({ key: 1 }, { unique: true });
  await run(db, [{ $limit: 1 }, { $out: 'target' }]);
  await t.throwsAsync(run(db, [{ $out: 'target' }]), { code: 11000 });
});

test('$merge matches by a unique index', async (t) => {
  const db = await seeded({ c: [{ a: 1, b: 2, n: 3 }], target: [{ _id: 0, a: 1, b: 2 }] });
  await db.collection('target').createIndex({ b: -1, a: 1 }, { unique: true });
  const merge = { $merge: { into: 'target', on: ['a', 'b'] } };
  await t.throwsAsync(run(db, [merge]), { code: 66 });
  await run(db, [{ $unset: '_id' }, merge]);
  t.deepEqual(await contents(db, 'target'), [{ _id: 0, a: 1, b: 2, n: 3 }]);
});

test('$merge takes a missing key for null, but not one inside an array', async (t) => {
  const db = await seeded({ c: numbered(1), target: numbered(1) });
  await db.collection('target').createIndex({ 'a.b': 1 }, { unique: true });
  const merging = (fields) => run(db, [{ $set: fields }, { $merge: { into: 'target', on: 'a.b' } }]);
  await t.throwsAsync(merging({ a: [{ b: 1 }] }), { code: 51132 });
  await merging({ n: 1 });
  t.deepEqual(await contents(db, 'target'), [{ _id: 0, n: 1 }]);
});

test('a result may nest 200 levels deep and no more', async (t) => {
  const db = await seeded({ c: numbered(1) });
  const wrapped = (times) => run(db, Array(times).fill({ $replaceWith: { a: '$$ROOT' } }));
  t.is((await wrapped(199)).length, 1);
  await t.throwsAsync(wrapped(200), { code: 15 });
});

const OLD = { _id: 0, old: 1 };
const NEW = { _id: 1, n: 11 };
const MERGES = [
  [{}, [{ ...OLD, n: 10 }, NEW]],
  [{ whenMatched: 'replace', whenNotMatched: 'discard' }, [{ _id: 0, n: 10 }]],
  [{ whenMatched: 'keepExisting' }, [OLD, NEW]],
  [{ whenMatched: [{ $set: { old: { $add: ['$$n', '$$new.n'] } } }], let: { n: '$n' } }, [{ _id: 0, old: 20 }, NEW]],
  [{ whenMatched: 'fail' }, [OLD, NEW], 11000],
  [{ whenNotMatched: 'fail' }, [{ ...OLD, n: 10 }], 13113],
  [{ whenMatched: 'fail', whenNotMatched: 'discard' }, [OLD], 51181],
  [{ on: 'n' }, [OLD], 51183],
];

for (const [options, expected, code] of MERGES) {
  test(`$merge with ${JSON.stringify(options)}`, async (t) => {
    const db = await seeded({ c: numbered(2, (i) => ({ n: 10 + i })), target: [OLD] });
    const failure = await run(db, [{ $merge: { into: 'target', ...options } }]).catch((error) => error);
    t.is(failure.code, code);
    t.deepEqual(await contents(db, 'target'), expected);
  });
}

test('$merge into its own collection does not read what it wrote', async (t) => {
  const db = await seeded({ c: numbered(30) });
  await run(db, [{ $unset: '_id' }, { $merge: 'c' }]);
  t.deepEqual(await run(db, [{ $count: 'n' }]), [{ n: 60 }]);
});

test("an aggregation's let cannot read the clock, though its stages can", async (t) => {
  const db = await seeded({ c: numbered(1) });
  await t.throwsAsync(run(db, [], { let: { at: '$$NOW' } }), { code: 51144 });
  t.deepEqual(await run(db, [{ $project: { t: { $type: '$$NOW' } } }], { let: { a: 1 } }), [{ _id: 0, t: 'date' }]);
});

test('a collectionless stage is refused on the collection of a sub-pipeline', async (t) => {
  const db = await seeded({ c: numbered(1) });
  for (const stage of [{ $listLocalSessions: {} }, { $querySettings: {} }]) {
    await t.throwsAsync(run(db, [{ $unionWith: { coll: 'c', pipeline: [stage] } }]), { code: 73 });
    await t.notThrowsAsync(db.aggregate([stage]).toArray());
  }
});

test('a partial index may filter with $in', async (t) => {
  const db = await seeded({ c: numbered(3, (n) => ({ n })) });
  await db.collection('c').createIndex({ n: 1 }, { partialFilterExpression: { n: { $in: [0, 2] } } });
  t.deepEqual(await run(db, [{ $project: { n: 0 } }], { hint: { n: 1 } }), [{ _id: 0 }, { _id: 2 }]);
});
