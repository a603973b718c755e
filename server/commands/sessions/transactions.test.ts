import test from 'ava';
import { deploy, someoneIsBlocked } from '../../deployment.test-data.ts';
import { Random } from '../../storage/random.ts';

const ACCOUNTS = [
  { _id: 1, n: 10 },
  { _id: 2, n: 20 },
];

/** Two open transactions, as the options to pass. Neither has its snapshot yet. */
async function two(t, docs = ACCOUNTS) {
  const deployment = await deploy(t, docs);
  const [a, b] = [0, 1].map(() => ({ session: deployment.client.startSession() }));
  a.session.startTransaction();
  b.session.startTransaction();
  const values = async (options?) =>
    (await deployment.c.find({}, options).sort({ _id: 1 }).toArray()).map(({ n }) => n);
  const set = (_id, n, options?) => deployment.c.updateOne({ _id }, { $set: { n } }, options);
  return { ...deployment, a, b, values, set };
}

async function conflicts(t, work) {
  const error = await t.throwsAsync(work, { code: 112 });
  t.deepEqual(error.errorLabels, ['TransientTransactionError']);
}

test('no dirty write: the second writer conflicts and is aborted', async (t) => {
  const { a, b, set, values } = await two(t);
  await set(1, 11, a);
  await set(2, 22, b);
  await conflicts(t, set(1, 12, b));
  await t.throwsAsync(b.session.commitTransaction(), { code: 251 });
  await a.session.commitTransaction();
  t.deepEqual(await values(), [11, 20]);
});

test('no dirty read, but a transaction reads its own writes', async (t) => {
  const { a, b, set, values } = await two(t);
  await set(1, 11, a);
  t.deepEqual(
    [await values(a), await values(b), await values()],
    [
      [11, 20],
      [10, 20],
      [10, 20],
    ],
  );
  await a.session.abortTransaction();
  t.deepEqual(await values(), [10, 20]);
});

test('no lost update', async (t) => {
  const { a, b, set, values } = await two(t);
  await values(b);
  await set(1, 11, a);
  await a.session.commitTransaction();
  await conflicts(t, set(1, 12, b));
});

test('no fuzzy read and no phantom', async (t) => {
  const { a, c, set, values } = await two(t);
  await values(a);
  await set(1, 11);
  await c.deleteOne({ _id: 2 });
  await c.insertOne({ _id: 3, n: 30 });
  t.deepEqual(await values(a), [10, 20]);
});

test('no read skew, across databases', async (t) => {
  const { a, b, client, set, values } = await two(t);
  const other = client.db('other').collection('c');
  await other.insertOne({ _id: 1, n: 0 });
  await values(a);
  await set(1, 5, b);
  await other.updateOne({}, { $set: { n: 5 } }, b);
  await b.session.commitTransaction();
  t.like(await other.findOne({}, a), { n: 0 });
  t.like(await other.findOne(), { n: 5 });
});

test('write skew is possible, as under any snapshot isolation', async (t) => {
  const { a, b, set, values } = await two(t);
  await set(1, (await values(a))[1], a);
  await set(2, (await values(b))[0], b);
  await a.session.commitTransaction();
  await b.session.commitTransaction();
  t.deepEqual(await values(), [20, 10]);
});

test('a unique key conflicts while its writer is open, and once it has committed', async (t) => {
  const { a, b, c, client, values } = await two(t);
  await c.createIndex({ n: 1 }, { unique: true });
  const late = { session: client.startSession() };
  late.session.startTransaction();
  await values(late);
  await c.insertOne({ n: 7 }, a);
  await conflicts(t, c.insertOne({ n: 7 }, b));
  await a.session.commitTransaction();
  await conflicts(t, c.insertOne({ n: 7 }, late));
});

test('unique keys can be swapped', async (t) => {
  const { a, c, set, values } = await two(t);
  await c.createIndex({ n: 1 }, { unique: true });
  for (const [_id, n] of [
    [1, 0],
    [2, 10],
    [1, 20],
  ])
    await set(_id, n, a);
  await a.session.commitTransaction();
  t.deepEqual(await values(), [20, 10]);
});

for (const [name, write, expected] of [
  ['updateOne', (c) => c.updateOne({ _id: 2 }, { $inc: { n: 1 } }), [10, 51]],
  ['updateMany', (c) => c.updateMany({}, { $inc: { n: 1 } }), [11, 51]],
  ['findOneAndUpdate', (c) => c.findOneAndUpdate({ n: 20 }, { $inc: { n: 1 } }), [10, 50]],
  ['deleteMany', (c) => c.deleteMany({ n: { $lt: 30 } }), [50]],
  ['$merge', (c) => c.aggregate([{ $project: { n: { $literal: 0 } } }, { $merge: 'c' }]).toArray(), [0, 0]],
  ['$out', (c) => c.aggregate([{ $limit: 1 }, { $out: 'c' }]).toArray(), [10]],
  ['createIndex', (c) => c.createIndex({ n: 1 }), [10, 50]],
  ['rename', (c) => c.rename('d'), []],
  ['drop', (c) => c.drop(), []],
]) {
  test(`an outside ${name} waits for the transaction`, async (t) => {
    const { a, c, engine, set, values } = await two(t);
    await set(2, 50, a);
    const outside = write(c);
    await someoneIsBlocked(engine);
    await a.session.commitTransaction();
    await outside;
    t.deepEqual(await values(), expected);
  });
}

test('an outside insert waits to learn whether it is a duplicate', async (t) => {
  const { a, b, c, engine } = await two(t);
  await c.insertOne({ _id: 3 }, a);
  await c.insertOne({ _id: 4 }, b);
  const outside = t.throwsAsync(c.insertMany([{ _id: 3 }, { _id: 4 }]), { code: 11000 });
  await someoneIsBlocked(engine);
  await a.session.abortTransaction();
  await b.session.commitTransaction();
  t.is((await outside).result.insertedCount, 1);
});

test("a wait ends on maxTimeMS, and on the transaction's expiry", async (t) => {
  const { a, engine, set, values } = await two(t);
  await set(1, 11, a);
  await t.throwsAsync(set(1, 12, { maxTimeMS: 20 }), { code: 50 });
  const outside = set(1, 13);
  await someoneIsBlocked(engine);
  engine.clock.realNow = () => Date.now() + 61_000;
  await outside;
  await t.throwsAsync(a.session.commitTransaction(), { code: 251 });
  t.deepEqual(await values(), [13, 20]);
});

test('a write error aborts the transaction, even in an unordered batch', async (t) => {
  const { a, c, values } = await two(t);
  const error = await t.throwsAsync(c.insertMany([{ _id: 1 }, { _id: 3 }], { ...a, ordered: false }), { code: 11000 });
  t.is(error.result.insertedCount, 0);
  await t.throwsAsync(values(a), { code: 251 });
});

test('a malformed command aborts the transaction', async (t) => {
  const { a, db, values } = await two(t);
  await values(a);
  await t.throwsAsync(db.command({ find: 'c', misspelt: 1 }, a), { code: 40415 });
  await t.throwsAsync(values(a), { code: 251 });
});

test('a collection and its index appear at the commit, and the first to create it wins', async (t) => {
  const { a, b, db } = await two(t);
  const fresh = db.collection('fresh');
  await fresh.createIndex({ n: 1 }, { ...a, unique: true });
  await fresh.insertOne({ n: 1 }, a);
  await fresh.insertOne({ n: 2 }, b);
  t.deepEqual(await db.listCollections({ name: 'fresh' }).toArray(), []);
  await a.session.commitTransaction();
  await conflicts(t, b.session.commitTransaction());
  await t.throwsAsync(fresh.insertOne({ n: 1 }), { code: 11000 });
  t.is(await fresh.countDocuments(), 1);
});

test('what may not run inside is refused', async (t) => {
  const { client, db, c } = await deploy(t, ACCOUNTS);
  for (const [work, code] of [
    [(options) => db.command({ count: 'c' }, options), 263],
    [(options) => c.createIndex({ n: 1 }, options), 263],
    [(options) => db.command({ drop: 'c' }, options), 263],
    [(options) => c.watch([], options).tryNext(), 263],
    [(options) => client.db('local').collection('c').findOne({}, options), 263],
    [(options) => db.collection('system.js').insertOne({}, options), 50791],
  ]) {
    await t.throwsAsync(
      client.withSession((session) => session.withTransaction(() => work({ session }))),
      { code },
    );
  }
});

test("a transaction's cursor ends with it", async (t) => {
  const { a, c, engine } = await two(t);
  await c.find({}, { ...a, batchSize: 1 }).next();
  t.is(engine.cursors.all().length, 1);
  await a.session.commitTransaction();
  t.is(engine.cursors.all().length, 0);
});

test('withTransaction commits once when the connection drops at the commit', async (t) => {
  const { client, c, failPoint } = await deploy(t, ACCOUNTS);
  await failPoint('failCommand', { times: 1 }, { failCommands: ['commitTransaction'], closeConnection: true });
  let attempts = 0;
  await client.withSession((session) =>
    session.withTransaction(() => c.updateOne({ _id: 1 }, { $inc: { n: ++attempts } }, { session })),
  );
  t.like(await c.findOne({ _id: 1 }), { n: 11 });
});

test('concurrent transfers never change the total', async (t) => {
  const { client, c, engine } = await deploy(
    t,
    Array.from({ length: 6 }, (_, _id) => ({ _id, n: 100 })),
  );
  const total = async (options?) => (await c.aggregate([{ $group: { _id: 0, n: { $sum: '$n' } } }], options).next()).n;
  const expected = Array(6).fill(100);
  async function transfers(seed) {
    const random = new Random(seed);
    for (let i = 0; i < 12; i++) {
      const [from, to, amount] = [6, 6, 50].map((bound) => Math.floor(random.fraction() * bound));
      expected[from] -= amount;
      expected[to] += amount;
      await client.withSession((session) =>
        session.withTransaction(async () => {
          t.is(await total({ session }), 600);
          for (const [_id, change] of [
            [from, -amount],
            [to, amount],
          ]) {
            const { n } = await c.findOne({ _id }, { session });
            await c.updateOne({ _id }, { $set: { n: n + change } }, { session });
          }
        }),
      );
      await c.updateMany({}, { $inc: { visits: 1 } });
      t.is(await total(), 600);
    }
  }
  await Promise.all([1, 2, 3, 4].map(transfers));
  t.deepEqual(
    await c.find().toArray(),
    expected.map((n, _id) => ({ _id, n, visits: 48 })),
  );
  t.true(engine.transactions.totals.aborted > 0);
});
