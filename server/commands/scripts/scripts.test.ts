import test from 'ava';
import { BSON, Binary, Code, Decimal128, Double, Int32, Long, MinKey, ObjectId, Timestamp, UUID } from 'mongodb';
import { sharedClient } from '../../deployment.test-data.ts';

// The tests are serial, so that each command reuses the instance of the one before.
const client = await sharedClient();

let databases = 0;
const SALES = [
  { _id: 1, k: 'a', v: 1 },
  { _id: 2, k: 'a', v: 2 },
  { _id: 3, k: 'b', v: 5 },
];
async function seeded(docs: object[] = SALES) {
  const db = client.db(`scripts${++databases}`);
  await db.collection('c').insertMany(docs);
  return { db, c: db.collection('c') };
}

const js = (body, ...args) => ({ $function: { body, args, lang: 'js' } });
const idsWhere = async (c, $where, options?) => (await c.find({ $where }, options).toArray()).map(({ _id }) => _id);
const evaluated = async (c, expression) =>
  (await c.aggregate([{ $limit: 1 }, { $project: { r: expression } }], { promoteValues: false }).next()).r;

test.serial('$where takes an expression, a body or a function', async (t) => {
  const { c } = await seeded();
  const forms = [
    'this.v > 1',
    'obj.v > 1;',
    'var x = 1;\nthis.v > x',
    'return this.v > 1',
    new Code('function () { return this.v > 1 }'),
  ];
  for (const form of forms) t.deepEqual(await idsWhere(c, form), [2, 3], String(form));
  t.deepEqual(await idsWhere(c, 'if (this.v > 1) true'), []);
  t.is((await c.deleteMany({ $where: 'this.k == "a"' })).deletedCount, 2);
});

test.serial('$where finds the arrays that hold an ObjectId twice', async (t) => {
  const [a, b] = [new ObjectId(), new ObjectId()];
  const { c } = await seeded([
    { _id: 1, ids: [a, b] },
    { _id: 2, ids: [a, b, a] },
  ]);
  const distinct = 'Object.keys(this.ids.reduce((seen, id) => Object.assign(seen, { [id.valueOf()]: 1 }), {}))';
  t.deepEqual(await idsWhere(c, `this.ids.length != ${distinct}.length`), [2]);
});

test.serial('values keep their types on the way through, but numbers come back as doubles', async (t) => {
  const { c } = await seeded();
  const values = [
    Long.fromString('9007199254740993'),
    new Decimal128('1.50'),
    new ObjectId(),
    new Date(5),
    new UUID(),
    new Binary(Buffer.from('ab')),
    new Timestamp({ t: 1, i: 2 }),
    new MinKey(),
    new Double(-0),
    '"); throw 1; ("',
    null,
    { n: new Int32(1), ['__proto__']: [new Int32(2)] },
  ];
  const back = await evaluated(c, js('function (values) { return values }', { $literal: values }));
  t.deepEqual(BSON.serialize({ values: back }), BSON.serialize({ values }));
  const made = await evaluated(
    c,
    js('function (n) { return [n, NumberInt(n), NumberLong(n), hex_md5(""), tojson({ n })] }', 1),
  );
  t.deepEqual(made, [new Double(1), new Int32(1), Long.ONE, 'd41d8cd98f00b204e9800998ecf8427e', '{ "n" : 1 }']);
});

test.serial('mistakes have the codes of MongoDB', async (t) => {
  const { db, c } = await seeded();
  for (const [$where, code] of [
    ['a b(', 139],
    ['this.x.y', 139],
    ['', 2],
    [1, 2],
    [new Code('x', { x: 1 }), 4649201],
  ]) {
    await t.throwsAsync(idsWhere(c, $where), { code });
  }
  for (const [body, code] of [
    [1, 31262],
    ['$k', 31432],
    ['var o = {}; o.o = o', 17279],
    ['ObjectId("x")', 10448],
  ]) {
    await t.throwsAsync(c.findOne({ $expr: js(body) }), { code });
  }
  await t.throwsAsync(c.findOne({ $where: 'true', $expr: js('true') }), { code: 4649200 });
  await t.throwsAsync(db.createCollection('v', { validator: { $expr: js('true') } }), { code: 4660800 });
});

test.serial('a script sees nothing of Node.js or of an earlier command', async (t) => {
  const { c } = await seeded();
  const reach = '[typeof process, typeof require, typeof fetch, print.constructor("return typeof process")()].join()';
  t.is(await evaluated(c, js(reach)), 'undefined,undefined,undefined,undefined');
  for (let round = 0; round < 3; round++) {
    t.deepEqual(await idsWhere(c, 'Object.prototype.seen = ({}.seen ?? 0) + 1; ({}).seen == 1'), [1]);
  }
});

test.serial('a cursor keeps its sandbox while other commands come and go', async (t) => {
  const { c } = await seeded();
  const counter = js('globalThis.n = (globalThis.n ?? 0) + 1');
  const counts = [];
  for await (const { n } of c.find({}, { projection: { n: counter }, batchSize: 1 })) {
    counts.push(n);
    await idsWhere(c, 'globalThis.n = 100');
  }
  t.deepEqual(counts, [1, 2, 3]);
});

test.serial('runaways end in an error, and the next command works', async (t) => {
  const { c } = await seeded();
  await t.throwsAsync(idsWhere(c, 'for (;;) try { for (;;); } catch {} for (;;);', { maxTimeMS: 50 }), { code: 50 });
  await t.throwsAsync(idsWhere(c, 'function f() { return f() }'), { code: 139 });
  await t.throwsAsync(idsWhere(c, 'JSON.parse("[".repeat(1e5))'), { code: 139 });
  await t.throwsAsync(idsWhere(c, 'new ArrayBuffer(2 ** 29)'), { code: 139 });
  t.deepEqual(await idsWhere(c, 'this.v == 5'), [3]);
});

test.serial('an endless call of a built-in is cut off', async (t) => {
  const { c } = await seeded();
  await t.throwsAsync(idsWhere(c, '[].includes.call({ length: 2 ** 53 - 1 }, 1)'), { code: 11601 });
});

test.serial('a view runs its own scripts', async (t) => {
  const { db } = await seeded();
  await db.createCollection('doubled', {
    viewOn: 'c',
    pipeline: [{ $set: { v: js('function (v) { return 2 * v }', '$v') } }],
  });
  t.deepEqual(await db.collection('doubled').distinct('v'), [2, 4, 10]);
});

test.serial('$accumulator keeps a state for each group, over any number of documents', async (t) => {
  const { c } = await seeded(Array.from({ length: 2200 }, (_, _id) => ({ _id, k: _id % 2 })));
  const $accumulator = {
    init: 'function (k) { return { k, n: 0 } }',
    initArgs: ['$k'],
    accumulate: 'function (state, by) { return { k: state.k, n: state.n + by } }',
    accumulateArgs: [2],
    merge: 'function (a, b) { return { k: a.k, n: a.n + b.n } }',
    finalize: 'function (state) { return state.k + ":" + state.n }',
  };
  const groups = await c
    .aggregate([{ $group: { _id: { k: '$k' }, r: { $accumulator } } }, { $sort: { r: 1 } }])
    .toArray();
  t.deepEqual(
    groups.map(({ r }) => r),
    ['0:2200', '1:2200'],
  );
});

test.serial('mapReduce answers inline, or replaces, merges into or reduces with a collection', async (t) => {
  const { db } = await seeded();
  const job = {
    mapReduce: 'c',
    map: 'function () { emit(this.k, this.v * factor) }',
    reduce: 'function (key, values) { return Array.sum(values) }',
    scope: { factor: 10 },
  };
  const inline = {
    out: { inline: 1 },
    sort: { v: -1 },
    limit: 1,
    finalize: 'function (key, sum) { return key + sum }',
  };
  t.deepEqual((await db.command({ ...job, ...inline })).results, [{ _id: 'b', value: 'b50' }]);
  for (const [mode, expected] of Object.entries({ replace: [30], merge: [30, 2], reduce: [31, 2] })) {
    await db.collection(mode).insertMany([
      { _id: 'a', value: 1 },
      { _id: 'z', value: 2 },
    ]);
    t.is((await db.command({ ...job, query: { k: 'a' }, out: { [mode]: mode } })).result, mode);
    t.deepEqual(
      await db
        .collection(mode)
        .find()
        .sort({ _id: 1 })
        .map(({ value }) => value)
        .toArray(),
      expected,
    );
  }
  await t.throwsAsync(db.command({ ...job, map: 'emit(1)', out: { inline: 1 } }), { code: 31220 });
});
