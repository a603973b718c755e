import { once } from 'node:events';
import { existsSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import test from 'ava';
import { MongoClient } from 'mongodb';
import { makeCertificate } from '../../../conformance/support/certificate.ts';
import { temporaryFolder } from '../../../conformance/support/temporary-folder.ts';
import { startServer } from '../../index.ts';

const auth = { username: 'root', password: 'p@ss:/word' };

async function roundTrip(t, uri, options) {
  await using client = new MongoClient(uri, options);
  const document = { _id: 1, text: 'x'.repeat(100_000) };
  await client.db().collection('c').insertOne(document);
  t.deepEqual(await client.db().collection('c').findOne(), document);
}

test('the official driver logs in over TLS, and the in-process client needs none', async (t) => {
  const tls = await makeCertificate(t);
  await using server = await startServer({ tls, auth });
  t.regex(server.uri, /\?tls=true$/);
  await roundTrip(t, server.uri, { ca: tls.cert });
  t.is(await server.client().db().collection('c').countDocuments(), 1);
  await t.throwsAsync(roundTrip(t, `mongodb://127.0.0.1:${server.port}`, { serverSelectionTimeoutMS: 100 }));
});

test('a TLS client is told the host name that it asked for', async (t) => {
  const tls = await makeCertificate(t, 'DNS:localhost');
  await using server = await startServer({ tls });
  await roundTrip(t, `mongodb://localhost:${server.port}/?tls=true`, { ca: tls.cert });
});

test('with an authority, a client needs a certificate, and can log in by it', async (t) => {
  const tls = await makeCertificate(t);
  await using server = await startServer({ tls: { ...tls, ca: tls.cert }, auth });
  await server
    .client()
    .db('$external')
    .command({ createUser: 'CN=me,O=Tests', roles: [{ role: 'readWrite', db: 'test' }] });
  await roundTrip(t, `mongodb://127.0.0.1:${server.port}/?tls=true&authMechanism=MONGODB-X509`, {
    ...tls,
    ca: tls.cert,
  });
  const withoutCertificate = roundTrip(t, server.uri, { ca: tls.cert, serverSelectionTimeoutMS: 100 });
  await t.throwsAsync(withoutCertificate, { name: 'MongoServerSelectionError' });
});

test('a socket that never begins its TLS handshake does not hold up stop', async (t) => {
  const server = await startServer({ tls: await makeCertificate(t) });
  const socket = net.connect(server.port, '127.0.0.1').on('error', () => undefined);
  await once(socket, 'connect');
  await t.notThrowsAsync(server.stop());
});

test('the official driver logs in over a Unix socket, which goes when the server stops', async (t) => {
  const socket = join(temporaryFolder(t), 'db.sock');
  const server = await startServer({ socket, auth });
  await roundTrip(t, server.uri);
  await server.stop();
  t.false(existsSync(socket));
});

test('the official driver uses zlib', async (t) => {
  await using server = await startServer({ auth });
  await roundTrip(t, server.uri, { compressors: ['zlib'] });
  const { network } = await server.client().db().command({ serverStatus: 1 });
  t.true(network.bytesIn - network.physicalBytesIn > 90_000);
  t.true(network.bytesOut - network.physicalBytesOut > 90_000);
});

test('a command with `help: true` is described, and not run', async (t) => {
  await using server = await startServer({ listen: false });
  const db = server.client().db();
  t.regex((await db.command({ find: 1, help: true })).help, /^help for: find .*filter/);
  await db.command({ insert: 'c', documents: [{}], help: true });
  t.is(await db.collection('c').countDocuments(), 0);
  await t.throwsAsync(db.command({ insert: 'c', documents: [{}], help: 1 }), { code: 40415 });
});

test('the official driver monitors by a streamed hello', async (t) => {
  await using server = await startServer();
  await using client = new MongoClient(server.uri, { heartbeatFrequencyMS: 10, minHeartbeatFrequencyMS: 10 });
  await client.connect();
  let awaited = 0;
  while (awaited < 3) if ((await once(client, 'serverHeartbeatSucceeded'))[0].awaited) awaited++;
  t.is(awaited, 3);
});

const strict = { apiVersion: '1', apiStrict: true };

for (const [command, code] of [
  [{ ping: 1, ...strict, apiDeprecationErrors: true }, undefined],
  [{ distinct: 'c', key: 'a', apiVersion: '1' }, undefined],
  [{ distinct: 'c', key: 'a', ...strict }, 323],
  [{ isMaster: 1, ...strict }, 323],
  [{ find: 'c', returnKey: true, ...strict }, 323],
  [{ explain: { find: 'c', returnKey: true }, ...strict }, 323],
  [{ createIndexes: 'c', indexes: [{ key: { a: 'text' }, name: 'a' }], ...strict }, 323],
  [{ ping: 1, apiVersion: '2' }, 322],
  [{ ping: 1, apiStrict: false }, 4886600],
]) {
  test(`the Stable API: ${JSON.stringify(command)}`, async (t) => {
    await using server = await startServer({ listen: false });
    t.is(
      (
        await server
          .client()
          .db()
          .command(command)
          .catch((error) => error)
      ).code,
      code,
    );
  });
}

test('a strict client can use cursors and transactions, which keep to the API that they began with', async (t) => {
  await using server = await startServer({ auth });
  await using client = new MongoClient(server.uri, { serverApi: { version: '1', strict: true } });
  const things = client.db().collection('c');
  await client.withSession((session) => session.withTransaction(() => things.insertMany([{}, {}, {}], { session })));
  t.is((await things.find().batchSize(1).toArray()).length, 3);

  await using plain = new MongoClient(server.uri);
  const session = plain.startSession();
  const run = (command) => plain.db().command(command, { session });
  const { cursor } = await run({ find: 'c', batchSize: 1, apiVersion: '1' });
  await t.throwsAsync(run({ getMore: cursor.id, collection: 'c' }), { code: 347 });
  session.startTransaction();
  await run({ find: 'c' });
  await t.throwsAsync(run({ find: 'c', apiVersion: '1' }), { code: 347 });
});
