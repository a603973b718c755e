import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import test from 'ava';
import { buildOpMsg } from '../../driver/wire/index.ts';
import { deploy, until } from '../../server/deployment.test-data.ts';
import { launch } from '../../server/server.ts';
import { Binary, getNested } from '../../server/values/index.ts';
import { RawClient, bodyOf } from './raw-client.ts';

const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const lsid = { id: new Binary(Buffer.alloc(16, 1), 4) };
const IN_TRANSACTION = { lsid, txnNumber: 1n, autocommit: false, startTransaction: true };
const ENDLESS = ['a', 'b', 'c'].flatMap((name) => [
  { $set: { [name]: { $range: [0, 9999] } } },
  { $unwind: `$${name}` },
]);
const endless = { aggregate: 'c', pipeline: [...ENDLESS, { $count: 'n' }], cursor: {} };

async function start(t, documents) {
  let engine;
  const server = await launch({ seed: { test: { c: documents } } }, (made) => (engine = made));
  t.teardown(() => server.stop());
  engine.abandonment.graceMs = 1;
  return { server, engine, connect: () => RawClient.connect(server.port) };
}

test.serial('1,000 connections at once lose no write', async (t) => {
  const { engine, connect } = await start(t, [{ _id: 'total', n: 0, seen: [] }]);
  const clients = await Promise.all(times(1000, connect));
  await until(() => engine.clients.size === 1000);
  await Promise.all(
    clients.map(async (client, i) => {
      await client.command({ insert: 'c', documents: [{ _id: i }, { _id: -1 - i }] });
      await client.command({ update: 'c', updates: [{ q: { _id: 'total' }, u: { $inc: { n: 1 } } }] });
      await client.command({
        findAndModify: 'c',
        query: { _id: 'total' },
        update: { $push: { seen: i } },
        fields: { n: 1 },
      });
      await client.command({ delete: 'c', deletes: [{ q: { _id: -1 - i }, limit: 1 }] });
    }),
  );
  const [total, ...rest] = getNested(await clients[0].command({ find: 'c', batchSize: 5000 }), [
    'cursor',
    'firstBatch',
  ]);
  const all = times(1000, (i) => i);
  t.is(total.get('n'), 1000);
  t.deepEqual(
    total.get('seen').toSorted((a, b) => a - b),
    all,
  );
  t.deepEqual(
    rest.map((doc) => doc.get('_id')).sort((a, b) => a - b),
    all,
  );
});

test.serial('a client that vanishes leaves no cursor, transaction or running read behind', async (t) => {
  const { engine, connect } = await start(t, [{ _id: 1 }, { _id: 2 }]);
  const client = await connect();
  await client.command({ find: 'c', batchSize: 1, noCursorTimeout: true });
  await client.command({ find: 'c', batchSize: 1, lsid });
  await client.command({ delete: 'c', deletes: [{ q: {}, limit: 0 }], ...IN_TRANSACTION });
  void client.command(endless);
  const left = () => [engine.cursors.size, engine.transactions.open.size, engine.monitor.running.size];
  await until(() => engine.monitor.running.size > 0);
  t.deepEqual(left(), [2, 1, 1]);
  client.socket.destroy();
  await until(() => left().every((count) => count === 0));
  t.is((await (await connect()).command({ count: 'c' })).get('n'), 2);
});

test.serial("a cursor and a transaction outlive their pool's idle connections", async (t) => {
  const { engine, connect } = await deploy(t, [{ _id: 1 }, { _id: 2 }]);
  engine.abandonment.graceMs = 1;
  const client = connect({ appName: 'idle', maxIdleTimeMS: 1 });
  const c = client.db('test').collection('c');
  const cursor = c.find({}, { batchSize: 1 });
  await cursor.next();
  const session = client.startSession();
  session.startTransaction();
  await c.deleteOne({ _id: 2 }, { session });
  // The driver closes an idle connection when it next needs one, here for another session.
  const pause = () => new Promise((resolve) => setTimeout(resolve, 30));
  let closed = 0;
  client.on('connectionClosed', () => closed++);
  await pause();
  await client.withSession((other) => c.findOne({}, { session: other }));
  await pause();
  t.true(closed > 0);
  t.deepEqual(await cursor.toArray(), [{ _id: 2 }]);
  await session.commitTransaction();
  t.is(await c.countDocuments(), 1);
});

test.serial('a client that never reads makes no buffer grow', async (t) => {
  const { engine, connect } = await start(t, [{ text: 'x'.repeat(1_000_000) }]);
  const [deaf, other] = [await connect(), await connect()];
  deaf.socket.pause();
  deaf.socket.write(Buffer.concat(times(2000, () => buildOpMsg(bodyOf({ find: 'c' }), 1))));
  await until(() => engine.monitor.opcounters.query > 0);
  for (let i = 0; i < 200; i++) await other.command({ ping: 1 });
  // The kernel's own buffers take a few replies.
  t.true(engine.monitor.opcounters.query < 100);
});

test.serial('a server holds no more sessions than its limit', async (t) => {
  const { engine, connect } = await start(t, [{}]);
  engine.sessions.maxSessions = 1;
  const client = await connect();
  t.false((await client.command({ find: 'c', lsid })).has('code'));
  t.is((await client.command({ find: 'c', lsid: { id: new Binary(Buffer.alloc(16, 2), 4) } })).get('code'), 261);
});

test.serial('stop ends all work in flight, and may be called twice', async (t) => {
  const { server, engine, connect } = await start(t, [{ _id: 1 }]);
  const clients = await Promise.all(times(4, connect));
  const change = { update: 'c', updates: [{ q: {}, u: { $set: { n: 1 } } }] };
  await clients[0].command({ ...change, ...IN_TRANSACTION });
  const writing = { ...endless, pipeline: [...endless.pipeline, { $out: 'copy' }] };
  const replies = [clients[1].command(change), clients[2].command(endless), clients[3].command(writing)];
  await until(() => engine.monitor.running.size === 3);
  await Promise.all([server.stop(), server.stop(), ...clients.map(({ closed }) => closed)]);
  t.deepEqual(await Promise.all(replies), [undefined, undefined, undefined]);
  await until(() => engine.monitor.running.size === 0);
  await server.stop();
});

test('fake timers cannot hang the server, and after stop nothing keeps the process alive', async (t) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--import=tsx',
    'conformance/robustness/faked-timers.ts',
  ]);
  t.deepEqual(JSON.parse(stdout), { timedOut: 50, awaited: null, inFlight: 'ended' });
});
