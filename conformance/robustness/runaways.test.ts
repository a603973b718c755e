import test from 'ava';
import { Decimal128 } from 'mongodb';
import { deploy, until } from '../../server/deployment.test-data.ts';

const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const range = (n) => ({ $range: [0, n] });
const aggregate = (...pipeline) => ({ aggregate: 'c', pipeline, cursor: {} });
const evaluate = (n) => aggregate({ $project: { n } });
const loop = (input, body) => ({ $reduce: { input, initialValue: 0, in: body } });
const spread = (...names) => names.flatMap((name) => [{ $set: { [name]: range('$n') } }, { $unwind: `$${name}` }]);
const COUNT = { $count: 'n' };
/** Each takes a few million steps of `/^(a+)+$/`, which is below the limit for one subject. */
const SUBJECTS = times(20_000, () => `${'a'.repeat(19)}b`);
const SAMPLE = { n: 50_000, list: times(100_000, (i) => i), subjects: SUBJECTS, decimal: Decimal128.fromString('1.5') };

const isRunning = (engine, comment) =>
  [...engine.monitor.running.keys()].some(({ generic }) => generic.comment === comment);

/** Each would run for many seconds, or for days, on many documents. */
const PAUSING = {
  'a huge $unwind': aggregate(...spread('a', 'b'), COUNT),
  'a moving window': aggregate(
    ...spread('a'),
    {
      $setWindowFields: {
        sortBy: { a: 1 },
        output: { w: { $addToSet: '$a', window: { documents: [0, 'unbounded'] } } },
      },
    },
    { $match: { w: -1 } },
  ),
  'slow documents': aggregate(...spread('a'), { $match: { $expr: loop('$list', '$a') } }, COUNT),
  'a join': aggregate(
    ...spread('a'),
    {
      $lookup: {
        from: 'c',
        let: { a: '$a' },
        pipeline: [...spread('b'), { $match: { $expr: { $lt: ['$$a', -1] } } }],
        as: 'j',
      },
    },
    COUNT,
  ),
};

/** Each would run for many seconds, or for days, on one document. */
const UNBROKEN = {
  'nested loops': evaluate(loop('$list', loop('$list', loop('$list', 0)))),
  'a loop over decimal functions': evaluate(loop('$list', loop('$list', { $sin: '$decimal' }))),
  'a loop over slow steps': evaluate(loop('$list', { $stdDevPop: '$list' })),
  'many slow operands': evaluate({ $add: times(20_000, () => ({ $stdDevPop: '$list' })) }),
  'a field computed for each element': aggregate({ $set: { 'list.n': { $stdDevPop: '$list' } } }),
  'many clauses': { find: 'c', filter: { $or: times(10_000, (i) => ({ list: { $mod: [200_000 + i, 150_000] } })) } },
  'a backtracking regex': { find: 'c', filter: { subjects: /^(a+)+$/ } },
  "a schema's pattern": {
    find: 'c',
    filter: { $jsonSchema: { properties: { subjects: { items: { not: { pattern: '^(a+)+$' } } } } } },
  },
  'an update': { update: 'c', updates: [{ q: {}, u: [{ $set: { n: loop('$list', loop('$list', 0)) } }] }] },
};

for (const [name, command] of Object.entries(PAUSING)) {
  test.serial(`${name} ends on maxTimeMS and on killOp, and others are served meanwhile`, async (t) => {
    const { db, c, engine } = await deploy(t, [SAMPLE]);
    await t.throwsAsync(db.command({ ...command, maxTimeMS: 30 }), { code: 50 });
    const killed = t.throwsAsync(db.command({ ...command, comment: 'runaway' }), { code: 11601 });
    await until(() => isRunning(engine, 'runaway'));
    t.is(await c.estimatedDocumentCount(), 1);
    const { inprog } = await db.admin().command({ currentOp: 1, 'command.comment': 'runaway' });
    await db.admin().command({ killOp: 1, op: inprog[0].opid });
    await killed;
  });
}

for (const [name, command] of Object.entries(UNBROKEN)) {
  test.serial(`${name} ends on maxTimeMS, and without it at the work limit`, async (t) => {
    const { db, engine } = await deploy(t, [SAMPLE]);
    engine.maxUnbrokenMs = 30;
    await t.throwsAsync(db.command({ ...command, maxTimeMS: 60 }), { code: 50 });
    await t.throwsAsync(db.command(command), { code: 11601, message: /held the server/ });
  });
}

test.serial('a slow $where lets others in between its documents', async (t) => {
  const { db, c, engine } = await deploy(
    t,
    times(400, (_id) => ({ _id })),
  );
  const killed = t.throwsAsync(c.find({ $where: 'sleep(20); return false' }, { comment: 'slow' }).toArray(), {
    code: 11601,
  });
  await until(() => [...engine.monitor.running.keys()].some(({ stats }) => stats.docsExamined > 0));
  const { inprog } = await db.admin().command({ currentOp: 1, 'command.comment': 'slow' });
  await db.admin().command({ killOp: 1, op: inprog[0].opid });
  await killed;
});

test.serial('an endless $where, an endless regex and a tangled polygon end in errors of their own', async (t) => {
  const { c } = await deploy(t, [{ s: `${'a'.repeat(60)}b` }]);
  await t.throwsAsync(c.findOne({ $where: 'while (true);' }, { maxTimeMS: 50 }), { code: 50 });
  await t.throwsAsync(c.findOne({ s: /^(a+)+$/ }), { code: 51156 });
  await t.throwsAsync(c.findOne({ s: { $regex: 'c|(?R)' } }), { code: 51156 });
  const points = { type: 'MultiPoint', coordinates: times(4000, (i) => [i / 100, 1]) };
  await c.insertOne({ points });
  await t.throwsAsync(c.findOne({ points: { $geoIntersects: { $geometry: points } } }), {
    code: 2,
    message: /too many/,
  });
});

/** A collection that takes many slices to sort or to index. */
async function large(t) {
  const deployment = await deploy(t, [{ n: 30_000 }]);
  const scatter = { $project: { _id: '$a', k: { $toString: { $mod: [{ $multiply: ['$a', 7919] }, 30_000] } } } };
  await deployment.c.aggregate([...spread('a'), scatter, { $out: 'c' }]).toArray();
  return deployment;
}

/** Holds the first command that lets others run, until `meanwhile` is done. */
function interleave(engine, name, meanwhile) {
  const begin = engine.monitor.begin.bind(engine.monitor);
  engine.monitor.begin = (operation, begun) => {
    begin(operation, begun);
    if (operation.request.keys[0] !== name) return;
    engine.monitor.begin = begin;
    operation.deadline.extendNextPause(meanwhile);
  };
}

test.serial('a large sort is in order and stable, and an index build heeds maxTimeMS', async (t) => {
  const { c } = await large(t);
  const sorted = await c.aggregate([{ $set: { k: { $substrCP: ['$k', 0, 2] } } }, { $sort: { k: -1 } }]).toArray();
  t.is(sorted.length, 30_000);
  t.true(
    sorted.every(
      ({ _id, k }, i) => i === 0 || sorted[i - 1].k > k || (sorted[i - 1].k === k && sorted[i - 1]._id < _id),
    ),
  );
  await t.throwsAsync(c.createIndex({ k: 1 }, { maxTimeMS: 1 }), { code: 50 });
  t.is((await c.indexes()).length, 1);
});

test.serial('an index build takes in the writes that are made while it runs', async (t) => {
  const { c, db, engine } = await large(t);
  interleave(engine, 'createIndexes', () => c.insertOne({ _id: -1, k: '5' }));
  await t.throwsAsync(c.createIndex({ k: 1 }, { unique: true }), { code: 11000 });
  await c.deleteOne({ _id: -1 });

  interleave(engine, 'createIndexes', async () => {
    await c.updateOne({ _id: 0 }, { $set: { k: '7919' } });
    await c.updateOne({ _id: 1 }, { $set: { k: '0' } });
    await c.deleteOne({ _id: 2 });
    await c.insertOne({ _id: -2, k: ['x', 'y'] });
  });
  await c.createIndex({ k: 1 }, { unique: true });
  const found = await c
    .find({ k: { $in: ['0', '7919', '15838', 'y'] } })
    .hint({ k: 1 })
    .toArray();
  t.deepEqual(
    found.map(({ _id }) => _id),
    [1, 0, -2],
  );
  t.like(await db.command({ validate: 'c' }), { valid: true });

  interleave(engine, 'createIndexes', () => c.drop());
  await t.throwsAsync(c.createIndex({ k: -1 }), { code: 276 });
  t.deepEqual(await db.listCollections().toArray(), []);
});
