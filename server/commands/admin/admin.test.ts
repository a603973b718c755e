import test from 'ava';
import { deploy, until } from '../../deployment.test-data.ts';
import { Code } from '../../values/index.ts';
import { applicationCommands } from '../table.ts';
import { TOOL_COMMANDS } from './table.ts';
import { ROUTER_COMMANDS, unsupportedCommands } from './unsupported.ts';

test('no command is both built and listed as unsupported', (t) => {
  const names = [
    ...applicationCommands().keys(),
    ...TOOL_COMMANDS.keys(),
    ...unsupportedCommands.map(({ name }) => name),
    ...ROUTER_COMMANDS,
  ];
  t.deepEqual(
    names.filter((name, at) => names.indexOf(name) !== at),
    [],
  );
});

test('what cannot be done is refused with its own code', async (t) => {
  const { db } = await deploy(t);
  for (const [command, code] of [
    [{ applyOps: [] }, 238],
    [{ aplyOps: [] }, 59],
    [{ shardCollection: 'a.b' }, 59],
    [{ createSearchIndexes: 'c' }, 31082],
    [{ explain: { dbStats: 1 } }, 20],
    [{ replSetInitiate: {} }, 23],
    [{ fsyncUnlock: 1 }, 20],
    [{ compact: 'c' }, 20],
    [{ compact: 'c', force: true }, 26],
    [{ setParameter: 1, quiet: true, syncdelay: 1 }, 72],
    [{ setParameter: 1, maxBSONDepth: 1 }, 20],
    [{ setParameter: 1, quiet: true, transactionLifetimeLimitSeconds: 0 }, 2],
    [{ setFeatureCompatibilityVersion: '8.0', confirm: true }, 238],
    [{ setFeatureCompatibilityVersion: '8.2' }, 7369100],
  ]) {
    await t.throwsAsync(db.admin().command(command), { code }, JSON.stringify(command));
  }
  t.false((await db.admin().command({ getParameter: 1, quiet: 1 })).quiet);
});

test('only a replica set has a status', async (t) => {
  const [set, standalone] = [await deploy(t), await deploy(t, [], true)];
  const { me } = await set.db.command({ hello: 1 });
  t.like(await set.db.admin().replSetGetStatus(), { set: 'rs0', members: [{ name: me, stateStr: 'PRIMARY' }] });
  await t.throwsAsync(standalone.db.admin().replSetGetStatus(), { code: 76 });
});

test('notablescan refuses a filter that no index serves', async (t) => {
  const { db, c } = await deploy(t, [{ _id: 1, x: 1 }]);
  t.like(await db.admin().command({ setParameter: 1, notablescan: true }), { was: false });
  await t.throwsAsync(c.findOne({ x: 1 }), { code: 291 });
  t.truthy(await c.findOne({}));
  await c.createIndex({ x: 1 });
  t.truthy(await c.findOne({ x: 1 }));
});

test('cursorTimeoutMillis ends idle cursors', async (t) => {
  const { db, c } = await deploy(t, [{}, {}, {}]);
  const cursor = c.find({}, { batchSize: 1 });
  await cursor.next();
  await db.admin().command({ setParameter: 1, cursorTimeoutMillis: 0 });
  await t.throwsAsync(cursor.next(), { code: 43 });
});

test('ttlMonitorSleepSecs brings the next pass forward', async (t) => {
  const { engine, db, c } = await deploy(t, [{ at: new Date(0) }]);
  await c.createIndex({ at: 1 }, { expireAfterSeconds: 1 });
  await db.admin().command({ setParameter: 1, ttlMonitorSleepSecs: 1 });
  await until(() => engine.monitor.documents.deleted > 0);
  t.is(await c.countDocuments(), 0);
});

test('an fsync lock holds writes until its last unlock, and times a transaction out', async (t) => {
  const { engine, client, db, c } = await deploy(t, [{}]);
  await db.admin().command({ fsync: 1, lock: true });
  t.like(await db.admin().command({ fsync: 1, lock: true }), { lockCount: 2 });
  const session = client.startSession();
  session.startTransaction();
  await t.throwsAsync(c.insertOne({}, { session }), { code: 24 });
  const write = c.insertOne({});
  await until(() => engine.writeGate.waiting.size > 0);
  await db.admin().command({ fsyncUnlock: 1 });
  t.like(await db.admin().command({ currentOp: 1, waitingForLock: true }), {
    fsyncLock: true,
    inprog: [{ op: 'insert' }],
  });
  t.is(await c.countDocuments(), 1);
  await db.admin().command({ fsyncUnlock: 1 });
  await write;
  t.is(await c.countDocuments(), 2);
});

test('an fsync lock waits for a transaction that has written', async (t) => {
  const { engine, client, db, c } = await deploy(t, [{}]);
  const session = client.startSession();
  session.startTransaction();
  await c.insertOne({}, { session });
  const countOnceLocked = db
    .admin()
    .command({ fsync: 1, lock: true })
    .then(() => c.countDocuments());
  await until(() => engine.writeGate.lockCount > 0);
  await c.insertOne({}, { session });
  await session.commitTransaction();
  t.is(await countOnceLocked, 3);
});

test('the user write block refuses changes until it is lifted', async (t) => {
  const { db, c } = await deploy(t, [{ _id: 1 }]);
  await db.admin().command({ setUserWriteBlockMode: 1, global: true });
  for (const write of [
    () => c.insertOne({}),
    () => c.deleteOne(),
    () => c.createIndex({ a: 1 }),
    () => c.drop(),
    () => db.createCollection('d'),
  ]) {
    await t.throwsAsync(write, { code: 371 });
  }
  const otherReason = { setUserWriteBlockMode: 1, global: true, reason: 'DiskUseThresholdExceeded' };
  await t.throwsAsync(db.admin().command(otherReason), { code: 20 });
  await db.admin().command({ setUserWriteBlockMode: 1, global: false });
  await c.insertOne({});
  t.is(await c.countDocuments(), 2);
});

test("the command component's verbosity decides whether every command is logged", async (t) => {
  const { db, engine } = await deploy(t);
  const set = (logComponentVerbosity) => db.admin().command({ setParameter: 1, logComponentVerbosity });
  const logsPing = async (comment) => {
    await db.command({ ping: 1, comment });
    return engine.monitor.log.all().some(({ attr }) => String(attr.command).includes(comment));
  };
  engine.monitor.slowMs = Infinity;
  t.like(await set({ verbosity: 2, command: 0, storage: { journal: { verbosity: 1 } } }), { was: { verbosity: 0 } });
  t.false(await logsPing('first'));
  await set({ command: { verbosity: -1 } });
  t.true(await logsPing('second'));
  t.like(await db.admin().command({ getParameter: 1, logLevel: 1, logComponentVerbosity: 1 }), {
    logLevel: 2,
    logComponentVerbosity: { command: { verbosity: -1 }, storage: { verbosity: -1, journal: { verbosity: 1 } } },
  });
  await t.throwsAsync(set({ journal: 1 }), { code: Code.BadValue });
});

test('$listSampledQueries finds none, and runs only at the head of a pipeline on admin', async (t) => {
  const { client, db } = await deploy(t);
  const [admin, stage] = [client.db('admin'), { $listSampledQueries: { namespace: 'test.c' } }];
  t.deepEqual(await admin.aggregate([stage]).toArray(), []);
  await t.throwsAsync(admin.aggregate([{ $facet: { a: [stage] } }]).toArray(), { code: 40600 });
  await t.throwsAsync(db.aggregate([stage]).toArray(), { code: Code.InvalidNamespace });
});
