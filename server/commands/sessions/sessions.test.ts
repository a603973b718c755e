import test from 'ava';
import { Long, Timestamp } from 'mongodb';
import { deploy, until } from '../../deployment.test-data.ts';

for (const [name, write, expected] of [
  ['insertMany', ({ c }) => c.insertMany([{ _id: 3, n: 3 }]), [1, 2, 3]],
  ['updateOne', ({ c }) => c.updateOne({}, { $inc: { n: 10 } }), [11, 2]],
  ['deleteOne', ({ c }) => c.deleteOne({}), [2]],
  ['findOneAndUpdate', ({ c }) => c.findOneAndUpdate({}, { $inc: { n: 10 } }), [11, 2]],
  ['bulkWrite', ({ client }) => client.bulkWrite([{ namespace: 'test.c', name: 'deleteOne', filter: {} }]), [2]],
]) {
  test(`a retried ${name} applies once, and answers as the first attempt would have`, async (t) => {
    const [calm, troubled] = await Promise.all(
      [0, 1].map(() =>
        deploy(t, [
          { _id: 1, n: 1 },
          { _id: 2, n: 2 },
        ]),
      ),
    );
    await troubled.failPoint('onPrimaryTransactionalWrite', { times: 1 });
    t.deepEqual(await write(troubled), await write(calm));
    t.deepEqual(
      await troubled.c
        .find()
        .map(({ n }) => n)
        .toArray(),
      expected,
    );
    t.like(await troubled.failPoint('onPrimaryTransactionalWrite', 'off'), { count: 1 });
  });
}

test('the rules of txnNumber', async (t) => {
  const { client, db } = await deploy(t);
  const session = client.startSession({ causalConsistency: false });
  const run = (command, number) => db.command({ ...command, txnNumber: Long.fromInt(number) }, { session });
  const insert = { insert: 'c', documents: [{}] };
  const start = { ...insert, autocommit: false, startTransaction: true };
  await run(insert, 5);
  await t.throwsAsync(run(insert, 4), { code: 225 });
  await t.throwsAsync(run(start, 5), { code: 117 });
  await t.throwsAsync(run({ find: 'c' }, 6), { code: 50768 });
  await run(start, 6);
  await t.throwsAsync(run(insert, 6), { code: 217 });
  const { writeErrors } = await run({ delete: 'c', deletes: [{ q: {}, limit: 0 }] }, 7);
  t.like(writeErrors, [{ code: 72 }]);
  t.is(await db.collection('c').countDocuments(), 1);
});

test('a snapshot session reads the past through writes, new indexes, a rename and a drop', async (t) => {
  const { client, db, c } = await deploy(t, [
    { _id: 1, n: 1 },
    { _id: 2, n: 1 },
  ]);
  const session = client.startSession({ snapshot: true });
  const past = await c.find({}, { session }).toArray();
  for (const change of [
    () => c.updateOne({ _id: 1 }, { $set: { n: 2 } }),
    () => c.createIndex({ n: 1 }, { unique: true }),
    () => c.deleteOne({ _id: 2 }),
    () => c.aggregate([{ $set: { n: 9 } }, { $out: 'c' }]).toArray(),
    () => c.rename('d'),
    () => db.dropDatabase(),
    () => c.insertOne({}),
  ]) {
    await change();
    t.deepEqual(await c.find({}, { session }).toArray(), past);
  }
  t.deepEqual(await c.distinct('n', {}, { session }), [1]);
  const readConcern = { level: 'snapshot', atClusterTime: new Timestamp({ t: 1, i: 1 }) };
  await t.throwsAsync(db.command({ find: 'c', readConcern }), { code: 239 });
});

test('a write concern that one member cannot meet fails after the write', async (t) => {
  const { db, c } = await deploy(t);
  await t.throwsAsync(c.insertOne({}, { writeConcern: { w: 2 } }), { code: 100 });
  await t.throwsAsync(c.insertOne({}, { writeConcern: { w: 'tag' } }), { code: 79 });
  await db.admin().command({ setDefaultRWConcern: 1, defaultWriteConcern: { w: 3 }, writeConcern: { w: 1 } });
  const { errInfo } = await t.throwsAsync(c.insertOne({}), { code: 100 });
  t.is(errInfo.writeConcern.provenance, 'customDefault');
  t.is(await c.countDocuments(), 3);
});

test('sessions are listed, killed and expired', async (t) => {
  const { client, db, c, engine } = await deploy(t, [{}, {}]);
  const session = client.startSession();
  const isListed = () => db.aggregate([{ $listLocalSessions: {} }, { $match: { '_id.id': session.id.id } }]).hasNext();
  for (const kill of [{ killSessions: [session.id] }, { killAllSessions: [] }, { killAllSessionsByPattern: [{}] }]) {
    session.startTransaction();
    await c.deleteMany({}, { session });
    await db.admin().command(kill);
    await t.throwsAsync(session.commitTransaction(), { code: 251 });
  }
  t.true(await isListed());
  engine.clock.realNow = () => Date.now() + 31 * 60_000;
  t.false(await isListed());
});

test('a standalone refuses what needs a replica set', async (t) => {
  const { client, db, c } = await deploy(t, [{}], true);
  await t.throwsAsync(
    client.withSession((session) => session.withTransaction(() => c.findOne({}, { session }))),
    { code: 20 },
  );
  await t.throwsAsync(c.watch().next(), { code: 40573 });
  await t.throwsAsync(c.insertOne({}, { writeConcern: { w: 2 } }), { code: 2 });
  await t.throwsAsync(c.findOne({}, { readConcern: 'snapshot' }), { code: 123 });
  await t.throwsAsync(db.admin().command({ getDefaultRWConcern: 1 }), { code: 51300 });
});

test('failCommand follows its mode', async (t) => {
  const { db, failPoint } = await deploy(t);
  const fails = () =>
    db.command({ ping: 1 }).then(
      () => false,
      ({ code }) => code === 8,
    );
  for (const [mode, expected] of [
    [{ times: 2 }, [true, true, false]],
    [{ skip: 1 }, [false, true, true]],
    [{ activationProbability: 0 }, [false, false, false]],
    ['alwaysOn', [true, true, true]],
    ['off', [false, false, false]],
  ]) {
    await failPoint('failCommand', mode, { failCommands: ['ping'], errorCode: 8 });
    t.deepEqual([await fails(), await fails(), await fails()], expected);
  }
  await t.throwsAsync(failPoint('noSuchPoint', 'alwaysOn'), { message: /noSuchPoint/ });
});

test('failCommand picks by application and namespace, and shapes the error', async (t) => {
  const { c, connect, failPoint } = await deploy(t);
  const target = { failCommands: ['find'], appName: 'app', namespace: 'test.c' };
  await failPoint('failCommand', 'alwaysOn', { ...target, errorCode: 8, errorLabels: ['L'], errorExtraInfo: { x: 1 } });
  const app = connect({ appName: 'app' }).db('test');
  await c.findOne();
  await app.collection('d').findOne();
  t.like(await t.throwsAsync(app.collection('c').findOne()), { code: 8, errorLabels: ['L'], x: 1 });
});

test('the server labels a retryable error, so the driver retries', async (t) => {
  const { c, engine } = await deploy(t);
  engine.failPoints.arm('failCommand', { times: 1 }, { failCommands: ['insert'], errorCode: 262 });
  await c.insertOne({});
  engine.failPoints.arm('failCommand', { times: 2 }, { failCommands: ['insert'], errorCode: 262 });
  t.like(await t.throwsAsync(c.insertOne({})), { errorLabels: ['RetryableWriteError'] });
  t.is(await c.countDocuments(), 1);
});

test('a blocked command ends on maxTimeMS and when its client goes', async (t) => {
  const { db, engine, connect, failPoint } = await deploy(t);
  await failPoint('failCommand', 'alwaysOn', { failCommands: ['insert'], blockConnection: true, blockTimeMS: 1e6 });
  const insert = { insert: 'c', documents: [{}] };
  await t.throwsAsync(db.command({ ...insert, maxTimeMS: 10 }), { code: 50 });
  const blocked = t.throwsAsync(connect({ appName: 'app' }).db('test').command(insert));
  await until(() => engine.failPoints.firings('failCommand') === 2);
  const connections = [...engine.clients].filter(({ metadata }) => metadata?.has('application'));
  for (const connection of connections) connection.close();
  await blocked;
  await until(() => connections.every(({ onDisconnect }) => onDisconnect.size === 0));
  t.is(await db.collection('c').countDocuments(), 0);
});

test('maxTimeAlwaysTimeOut fails only what has a time limit', async (t) => {
  const { c, failPoint } = await deploy(t);
  await failPoint('maxTimeAlwaysTimeOut', 'alwaysOn');
  await c.findOne();
  await t.throwsAsync(c.findOne({}, { maxTimeMS: 1e6 }), { code: 50 });
});
