import test from 'ava';
import { doc } from '../../language/testing.ts';
import { Code, Doc } from '../../values/index.ts';
import { Engine } from '../engine.ts';
import { execute } from '../executor.ts';
import { expireDocuments } from './expiry.ts';

function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  return value instanceof Doc ? Object.fromEntries(value.entries().map(([name, item]) => [name, plain(item)])) : value;
}

/** A server of its own, with one collection `c`. */
async function holding(t, documents, keys = [], replicaSet = 'rs0') {
  const engine = new Engine({ replicaSet: replicaSet || undefined });
  t.teardown(() => engine.stop());
  const client = engine.connect('localhost:27017', 'test');
  const run = async (command) => plain(await execute(engine, client, doc({ ...command, $db: command.$db ?? 'db' })));
  const batch = async (command) => (await run(command)).cursor.firstBatch;
  const index = (...indexes) => run({ createIndexes: 'c', indexes });
  await run({ insert: 'c', documents });
  for (const key of keys) await index({ key, name: Object.keys(key).join('') });
  return { engine, run, batch, index, stage: (stage) => batch({ aggregate: 'c', pipeline: [stage], cursor: {} }) };
}

const GRID = Array.from({ length: 20 }, (_, _id) => ({ _id, a: _id % 4, b: _id }));

const stagesOf = ({ stage, inputStage }) => (inputStage ? `${stage} ${stagesOf(inputStage)}` : stage);

for (const [spec, code] of [
  [{ key: { a: 1 }, name: 'other' }, Code.IndexOptionsConflict],
  [{ key: { a: 1 }, name: 'a', hidden: true }, Code.IndexOptionsConflict],
  [{ key: { a: 1 }, name: 'a', sparse: true }, Code.IndexKeySpecsConflict],
  [{ key: { a: 0 }, name: 'x' }, Code.CannotCreateIndex],
  [{ key: { a: 1, b: 1 }, name: 'x', expireAfterSeconds: 1 }, Code.CannotCreateIndex],
  [{ key: { a: 1 }, name: 'x', partialFilterExpression: { b: { $ne: 1 } } }, Code.CannotCreateIndex],
  [{ key: { a: 1, '$**': 1 }, name: 'x' }, Code.CannotCreateIndex],
  [{ key: { a: 1 }, name: 'x', uniq: true }, Code.InvalidIndexSpecificationOption],
  [{ key: { a: -1 }, name: 'x', unique: true }, Code.DuplicateKey],
]) {
  test(`${JSON.stringify(spec)} is refused, and so is the index beside it`, async (t) => {
    const { index, batch } = await holding(t, GRID, [{ a: 1 }]);
    t.like(await index({ key: { b: 1 }, name: 'b' }, spec), { code });
    t.like(await batch({ listIndexes: 'c' }), { length: 2 });
  });
}

test('a collection holds 64 indexes', async (t) => {
  const { index } = await holding(t, [{}]);
  const specs = Array.from({ length: 64 }, (_, i) => ({ key: { [`f${i}`]: 1 }, name: `f${i}` }));
  t.like(await index(...specs.slice(1)), { numIndexesAfter: 64 });
  t.like(await index(specs[0]), { code: Code.CannotCreateIndex });
});

test('a duplicate is reported as MongoDB words it', async (t) => {
  const { index, run } = await holding(t, [{ a: ['x', 'y'] }]);
  await index({ key: { a: 1, b: -1 }, name: 'ab', unique: true });
  t.like((await run({ insert: 'c', documents: [{ a: 'y' }] })).writeErrors[0], {
    errmsg: 'E11000 duplicate key error collection: db.c index: ab dup key: { a: "y", b: null }',
    keyPattern: { a: 1, b: -1 },
    keyValue: { a: 'y', b: null },
  });
});

test('an index becomes unique by way of prepareUnique, once its duplicates are gone', async (t) => {
  const { run } = await holding(
    t,
    [
      { _id: 1, a: 1 },
      { _id: 2, a: 1 },
    ],
    [{ a: 1 }],
  );
  const modify = (change) => run({ collMod: 'c', index: { name: 'a', ...change } });
  await modify({ prepareUnique: true });
  t.like(await run({ insert: 'c', documents: [{ a: 1 }] }), { writeErrors: [{ code: Code.DuplicateKey }] });
  t.like(await modify({ unique: true }), { code: Code.CannotConvertIndexToUnique, violations: [{ ids: [1, 2] }] });
  await run({ delete: 'c', deletes: [{ q: { _id: 2 }, limit: 1 }] });
  t.like(await modify({ unique: true }), { unique_new: true });
});

test('reIndex rebuilds on a standalone, which forgets arrays that are gone', async (t) => {
  const { run } = await holding(t, [{ a: [1] }], [{ a: 1 }], '');
  const scan = async () =>
    (await run({ explain: { find: 'c', filter: { a: 1 } } })).queryPlanner.winningPlan.inputStage;
  await run({ update: 'c', updates: [{ q: {}, u: { a: 1 } }] });
  t.like(await scan(), { isMultiKey: true });
  t.like(await run({ reIndex: 'c' }), { nIndexes: 2 });
  t.like(await scan(), { isMultiKey: false });
});

for (const direction of [1, -1]) {
  test(`a TTL index in direction ${direction} expires by the earliest date, and only dates`, async (t) => {
    const [old, recent] = [new Date(0), new Date()];
    const ats = [old, recent, [recent, old, new Date(1)], 0, null];
    const { engine, index, batch } = await holding(t, [
      ...ats.map((at, _id) => ({ _id, at })),
      { _id: 5, at: old, kept: true },
    ]);
    t.is(engine.expiryTimer, undefined);
    await index({
      key: { at: direction },
      name: 'ttl',
      expireAfterSeconds: 3600,
      partialFilterExpression: { kept: null },
    });
    t.false(engine.expiryTimer.hasRef());
    t.is(expireDocuments(engine), 2);
    t.deepEqual(
      (await batch({ find: 'c' })).map(({ _id }) => _id),
      [1, 3, 4, 5],
    );
  });
}

const set = { $set: { z: 1 } };

for (const [command, stages, keys, docs, top] of [
  [{ find: 'c', filter: { b: 1 } }, 'COLLSCAN', 0, 20, { nReturned: 1 }],
  [
    { find: 'c', filter: { a: 1 }, sort: { b: 1 }, limit: 2 },
    'SORT FETCH IXSCAN',
    5,
    5,
    { nReturned: 2, limitAmount: 2 },
  ],
  [{ find: 'c', filter: { a: 1 }, projection: { _id: 0, a: 1 } }, 'PROJECTION_COVERED IXSCAN', 5, 0, { nReturned: 5 }],
  [{ find: 'c', filter: { _id: 1 }, projection: { a: 1 } }, 'PROJECTION_SIMPLE EXPRESS_IXSCAN', 1, 1, { nReturned: 1 }],
  [{ find: 'absent' }, 'EOF', 0, 0, { nReturned: 0 }],
  [
    { aggregate: 'c', pipeline: [{ $match: { a: 1 } }, { $limit: 2 }], cursor: {} },
    'LIMIT FETCH IXSCAN',
    2,
    2,
    { nReturned: 2 },
  ],
  [{ count: 'c' }, 'RECORD_STORE_FAST_COUNT', 0, 0, { nCounted: 20 }],
  [{ count: 'c', query: { a: 1 }, skip: 1 }, 'COUNT COUNT_SCAN', 5, 0, { nCounted: 4, nSkipped: 1 }],
  [{ distinct: 'c', key: 'a' }, 'PROJECTION_COVERED DISTINCT_SCAN', 4, 0, { nReturned: 4 }],
  [{ update: 'c', updates: [{ q: { a: 1 }, u: set, multi: true }] }, 'UPDATE FETCH IXSCAN', 5, 5, { nWouldModify: 5 }],
  [{ update: 'c', updates: [{ q: { _id: 99 }, u: set, upsert: true }] }, 'EXPRESS_UPDATE', 0, 0, { nWouldUpsert: 1 }],
  [{ delete: 'c', deletes: [{ q: {}, limit: 0 }] }, 'BATCHED_DELETE COLLSCAN', 0, 20, { nWouldDelete: 20 }],
  [{ findAndModify: 'c', query: { b: 1 }, remove: true }, 'DELETE COLLSCAN', 0, 2, { nWouldDelete: 1, nReturned: 1 }],
  [
    { bulkWrite: 1, nsInfo: [{ ns: 'db.c' }], ops: [{ update: 0, filter: { b: 0 }, updateMods: set }] },
    'UPDATE COLLSCAN',
    0,
    1,
    { nMatched: 1 },
  ],
]) {
  test(`explain shows ${JSON.stringify(command)} as ${stages}, and changes nothing`, async (t) => {
    const { run, batch } = await holding(t, GRID, [{ a: 1 }]);
    const { queryPlanner, executionStats } = await run({ explain: command, $db: command.bulkWrite ? 'admin' : 'db' });
    t.is(stagesOf(queryPlanner.winningPlan), stages);
    t.like(executionStats, { totalKeysExamined: keys, totalDocsExamined: docs, executionStages: top });
    t.deepEqual(await batch({ find: 'c' }), GRID);
  });
}

test('explain lists the stages that a query leaves to a pipeline, and does not run its $out', async (t) => {
  const { run, batch } = await holding(t, GRID, [{ a: 1 }]);
  const pipeline = [{ $set: { c: [1, 2] } }, { $match: { a: { $gte: 3 } } }, { $unwind: '$c' }, { $out: 'd' }];
  const { stages } = await run({ explain: { aggregate: 'c', pipeline, cursor: {} }, verbosity: 'executionStats' });
  t.deepEqual(
    stages.map((stage) => [Object.keys(stage)[0], stage.nReturned]),
    [
      ['$cursor', 5n],
      ['$set', 5n],
      ['$unwind', 10n],
      ['$out', 10n],
    ],
  );
  t.deepEqual(stages[0].$cursor.queryPlanner.winningPlan.inputStage.indexBounds, { a: ['[3, inf.0]'] });
  t.deepEqual(await batch({ find: 'd' }), []);
});

test('the winner of a race is cached, until the indexes change', async (t) => {
  const { run, stage } = await holding(t, GRID, [{ a: 1 }, { b: 1 }]);
  const cached = async () =>
    (await stage({ $planCacheStats: {} })).map(({ isActive, cachedPlan }) => [
      isActive,
      cachedPlan.inputStage.indexName,
    ]);
  await run({ find: 'c', filter: { a: 1, b: 1 } });
  t.deepEqual(await cached(), [[false, 'b']]);
  await run({ find: 'c', filter: { a: 2, b: 2 } });
  t.deepEqual(await cached(), [[true, 'b']]);
  const uses = (await stage({ $indexStats: {} })).map(({ name, accesses }) => [name, accesses.ops]);
  t.deepEqual(uses, [
    ['_id_', 0n],
    ['a', 0n],
    ['b', 2n],
  ]);
  await run({ dropIndexes: 'c', index: 'a' });
  t.deepEqual(await cached(), []);
});

test('an index filter restricts the planner for one query shape, even against a hint', async (t) => {
  const { run } = await holding(t, GRID, [{ a: 1 }, { b: 1 }]);
  const chosen = async (filter) =>
    (await run({ explain: { find: 'c', filter, hint: 'b' } })).queryPlanner.winningPlan.inputStage.indexName;
  await run({ planCacheSetFilter: 'c', query: { a: 0, b: 0 }, indexes: [{ a: 1 }] });
  t.deepEqual([await chosen({ b: 1, a: 1 }), await chosen({ b: 1 })], ['a', 'b']);
  await run({ planCacheClearFilters: 'c' });
  t.is(await chosen({ b: 1, a: 1 }), 'b');
});

test('returnKey gives the keys between min and max', async (t) => {
  const { batch } = await holding(t, GRID, [{ b: -1 }]);
  t.deepEqual(await batch({ find: 'c', hint: { b: -1 }, min: { b: 5 }, max: { b: 3 }, returnKey: true }), [
    { b: 5 },
    { b: 4 },
  ]);
});
