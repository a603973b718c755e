import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { makeCertificate } from '../conformance/support/certificate.ts';
import { temporaryFolder } from '../conformance/support/temporary-folder.ts';
import { listen, MockMember } from '../conformance/support/mock-member.ts';
import { startServer } from '../server/index.ts';
import { Binary, MongoClient, ObjectId } from './index.ts';
import { chooseHosts, pollSrv } from './topology/srv-poller.ts';

const NOT_PRIMARY = { ok: 0, code: 10107, errorLabels: ['RetryableWriteError'] };
const GIVE_UP = { serverSelectionTryOnce: true };
const toLoopback = (_name, { all }, done) =>
  all ? done(null, [{ address: '127.0.0.1', family: 4 }]) : done(null, '127.0.0.1', 4);

function connect(t, target, options) {
  const client = new MongoClient(target.includes('://') ? target : `mongodb://${target}`, {
    minHeartbeatFrequencyMS: 5,
    ...options,
  });
  t.teardown(() => client.close());
  return { client, c: client.db('test').collection('c') };
}

async function start(t, options) {
  const server = await startServer(options);
  t.teardown(() => server.stop());
  return server;
}

/** Three members, the first of them primary. */
async function replicaSet(t) {
  const members = await Promise.all([0, 1, 2].map(() => MockMember.start(t)));
  let term = 0;
  const elect = (winner) => {
    const shared = {
      setName: 'rs',
      hosts: members.map(({ address }) => address),
      electionId: ObjectId.createFromTime(++term),
    };
    for (const [index, member] of members.entries()) {
      // The last member lags by an hour.
      const lastWrite = { lastWriteDate: new Date(Date.now() - (index === 2 ? 3.6e6 : 0)) };
      member.hello = {
        ...shared,
        ismaster: index === winner,
        secondary: index !== winner,
        tags: { n: `${index}` },
        lastWrite,
      };
      member.answer = ({ insert }) => (insert && index !== winner ? NOT_PRIMARY : undefined);
    }
  };
  elect(0);
  return { members, elect };
}

test('a write follows the primary through a step-down and a crash', async (t) => {
  const { members, elect } = await replicaSet(t);
  const { c } = connect(t, members[2].address);
  await c.insertOne({});
  elect(1);
  await c.insertOne({});
  t.deepEqual(members[1].received[0].command, members[0].received[1].command);
  members[1].stop();
  elect(2);
  await c.insertOne({});
  t.deepEqual(
    members.map(({ commandNames }) => commandNames.length),
    [2, 1, 1],
  );
});

test('a read goes where its preference says', async (t) => {
  const { members } = await replicaSet(t);
  const { c } = connect(t, members[0].address);
  const readFrom = async (readPreference) => (await c.findOne({}, { readPreference })).from;
  t.is(await readFrom('primary'), members[0].address);
  t.is(await readFrom({ mode: 'nearest', tags: [{ n: '2' }] }), members[2].address);
  t.is(await readFrom({ mode: 'secondary', tags: [{ n: '2' }, {}], maxStalenessSeconds: 90 }), members[1].address);
  t.like(members[1].received[0].command.$readPreference, { mode: 'secondary', maxStalenessSeconds: 90 });
  t.like(await connect(t, members[2].address, { directConnection: true }).c.findOne(), { from: members[2].address });
  const stranger = connect(t, members[0].address, { replicaSet: 'other', ...GIVE_UP });
  await t.throwsAsync(stranger.c.findOne(), { name: 'MongoServerSelectionError' });
});

test('selection gives up in time, and says why', async (t) => {
  const member = await MockMember.start(t, { setName: 'rs', secondary: true });
  member.hello.hosts = [member.address];
  await t.throwsAsync(connect(t, member.address, { serverSelectionTimeoutMS: 20 }).c.findOne(), {
    message: /selection timed out/,
  });
  const { client } = connect(t, member.address, GIVE_UP);
  await t.throwsAsync(client.connect(), { name: 'MongoServerSelectionError', message: /is RSSecondary/ });
  t.is(client.topologyDescription, undefined);
  member.hello = { maxWireVersion: 7 };
  await t.throwsAsync(client.connect(), { message: /needs MongoDB 4.4/ });
  const silent = await listen(t, () => {});
  await t.throwsAsync(connect(t, `127.0.0.1:${silent.port}`, { connectTimeoutMS: 10, ...GIVE_UP }).c.findOne(), {
    message: /Connection .* timed out/,
  });
});

test('a transaction stays on one router', async (t) => {
  const routers = await Promise.all([0, 1].map(() => MockMember.start(t, { msg: 'isdbgrid' })));
  for (const router of routers) router.answer = () => ({ n: 1, recoveryToken: { shard: 's' } });
  const { client, c } = connect(t, routers.map(({ address }) => address).join(), { localThresholdMS: 1e6 });
  await client.connect();
  await client.withSession((session) =>
    session.withTransaction(async () => {
      for (let i = 0; i < 20; i++) await c.insertOne({}, { session });
    }),
  );
  const [used, unused] = routers.sort((a, b) => b.received.length - a.received.length);
  t.deepEqual(unused.received, []);
  t.like(used.received.at(-1).command, { commitTransaction: 1, recoveryToken: { shard: 's' } });
});

test('behind a load balancer a cursor and a transaction each keep their connection', async (t) => {
  const balancer = await MockMember.start(t, { msg: 'isdbgrid', serviceId: new ObjectId() });
  balancer.answer = ({ find, getMore }) =>
    (find || getMore) && { cursor: { id: find ? 7 : 0, ns: 'test.c', firstBatch: [{}] } };
  const { client, c } = connect(t, `${balancer.address}/?loadBalanced=true`);
  const [cursor, session] = [c.find(), client.startSession()];
  await cursor.next();
  session.startTransaction();
  await c.insertOne({}, { session });
  await c.insertOne({});
  await cursor.next();
  await session.commitTransaction();
  await c.insertOne({});
  t.deepEqual(
    balancer.received.map(({ connection }) => connection),
    [1, 2, 3, 1, 2, 1],
  );
  t.like(balancer.handshakes, [{ hello: 1, loadBalanced: true }]);
  const plain = await MockMember.start(t);
  await t.throwsAsync(connect(t, `${plain.address}/?loadBalanced=true`).c.findOne(), {
    message: /load balancing mode/,
  });
});

test('mongodb+srv connects to what DNS names, and rescans', async (t) => {
  const { port } = await start(t);
  const dnsClient = {
    resolveSrv: async () => [{ name: 'a.db.test', port }],
    resolveTxt: async () => [['replicaSet=rs0']],
  };
  const { client, c } = connect(t, 'mongodb+srv://cluster.db.test/?tls=false', { dnsClient, lookup: toLoopback });
  t.is(await c.findOne(), null);
  t.like(client.options, { hosts: [`a.db.test:${port}`], replicaSet: 'rs0' });
  t.deepEqual(await new Promise((resolve) => t.teardown(pollSrv(client.options, resolve, 1))), [`a.db.test:${port}`]);
  t.deepEqual(chooseHosts(['a', 'b'], ['b', 'c']), ['b', 'c']);
  t.deepEqual(chooseHosts(['a', 'b'], ['c', 'b'], 1), ['b']);
});

test('TLS checks the authority and the host name unless told not to', async (t) => {
  const tls = await makeCertificate(t, 'DNS:other.test');
  const { uri } = await start(t, { tls });
  const attempt = (options) => connect(t, uri, { ...GIVE_UP, ...options }).c.findOne();
  await t.throwsAsync(attempt({}), { message: /self.signed/ });
  await t.throwsAsync(attempt({ ca: tls.cert }), { message: /altnames/ });
  await t.throwsAsync(attempt({ tlsAllowInvalidHostnames: true }), { message: /self.signed/ });
  for (const options of [
    { ca: tls.cert, tlsAllowInvalidHostnames: true },
    { tlsAllowInvalidCertificates: true },
    { tlsInsecure: true },
  ]) {
    t.is(await attempt(options), null);
  }
});

test('X.509 logs in with a certificate from an encrypted file', async (t) => {
  const tls = await makeCertificate(t);
  const server = await start(t, { tls: { ...tls, ca: tls.cert }, auth: { username: 'root', password: 'pw' } });
  await server
    .client()
    .db('$external')
    .command({ createUser: 'CN=me,O=Tests', roles: [{ role: 'read', db: 'test' }] });
  const file = join(temporaryFolder(t), 'me.pem');
  writeFileSync(
    file,
    tls.cert +
      createPrivateKey(tls.key).export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'pw' }),
  );
  const files = { tlsCAFile: file, tlsCertificateKeyFile: file, tlsCertificateKeyFilePassword: 'pw' };
  const { c } = connect(t, `127.0.0.1:${server.port}/?authMechanism=MONGODB-X509&${new URLSearchParams(files)}`);
  t.is(await c.findOne(), null);
  await t.throwsAsync(c.insertOne({}), { code: 13 });
});

test('SCRAM logs in, over a Unix socket too, and refuses a wrong password', async (t) => {
  const { uri } = await start(t, {
    socket: join(temporaryFolder(t), 'm.sock'),
    auth: { username: 'a,=b', password: 'p@ss' },
  });
  for (const authMechanism of ['DEFAULT', 'SCRAM-SHA-1', 'SCRAM-SHA-256'])
    t.is(await connect(t, uri, { authMechanism }).c.findOne(), null);
  await t.throwsAsync(connect(t, uri, { auth: { username: 'a,=b', password: 'no' } }).client.connect(), { code: 18 });
});

test('SCRAM refuses a server that cannot prove that it knows the password', async (t) => {
  const member = await MockMember.start(t);
  const reply = (text) => ({ payload: new Binary(Buffer.from(text)), done: true });
  const attempt = (nonce, iterations) => {
    member.answer = ({ saslStart, payload }) =>
      reply(saslStart ? `r=${nonce ?? String(payload).split('r=')[1]},s=AA==,i=${iterations}` : 'v=AA==');
    return connect(t, `u:p@${member.address}`).client.connect();
  };
  await t.throwsAsync(attempt('other', 4096), { message: /invalid nonce/ });
  await t.throwsAsync(attempt(undefined, 1), { message: /invalid iteration count/ });
  await t.throwsAsync(attempt(undefined, 4096), { message: /invalid signature/ });
});

test('PLAIN sends its credentials uncompressed, and the unsupported mechanisms fail by name', async (t) => {
  const member = await MockMember.start(t, { compression: ['zlib'] });
  await connect(t, `u:p@${member.address}/?authMechanism=PLAIN&compressors=snappy,zlib&appName=shop`).c.findOne();
  t.like(member.received, [
    { command: { mechanism: 'PLAIN', $db: '$external' }, compressor: undefined },
    { compressor: 'zlib' },
  ]);
  t.is(String(member.received[0].command.payload), '\0u\0p');
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  t.like(member.handshakes[0].client, { application: { name: 'shop' }, driver: { version } });
  for (const authMechanism of ['GSSAPI', 'MONGODB-CR', 'MONGODB-AWS', 'MONGODB-OIDC']) {
    const login = authMechanism.endsWith('OIDC') ? '' : 'u:p@';
    const { client } = connect(t, login + member.address, {
      authMechanism,
      authMechanismProperties: { ENVIRONMENT: 'k8s' },
    });
    await t.throwsAsync(client.connect(), { message: new RegExp(`${authMechanism} .* not supported`) });
  }
});

test('each compressor carries a document to Mongolet and back', async (t) => {
  const { uri } = await start(t);
  for (const _id of ['snappy', 'zlib', 'zstd']) {
    const { c } = connect(t, uri, { compressors: [_id], zlibCompressionLevel: 1 });
    await c.insertOne({ _id, text: _id.repeat(50_000) });
    t.is((await c.findOne({ _id })).text, _id.repeat(50_000));
  }
});

test('SOCKS5 carries TLS to a name that only the proxy knows', async (t) => {
  const tls = await makeCertificate(t, 'DNS:hidden.test');
  const server = await start(t, { tls });
  const asked = new Set();
  const proxy = await listen(t, async (socket) => {
    const answer = async (...bytes) => {
      socket.write(Buffer.of(...bytes));
      return (await once(socket, 'data').catch(() => ['']))[0];
    };
    await once(socket, 'data');
    if (String(await answer(5, 2)) !== '\x01\x02me\x02pw') return socket.end(Buffer.of(1, 1));
    const request = await answer(1, 0);
    const host = request[3] === 3 ? request.subarray(5, -2) : request.subarray(4, -2).toString('hex');
    asked.add(`${host}:${request.readUInt16BE(request.length - 2)}`);
    socket.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
    socket.pipe(net.connect(server.port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  const uri = `hidden.test:${server.port}/?directConnection=true&proxyHost=127.0.0.1&proxyPort=${proxy.port}&proxyUsername=me&proxyPassword=`;
  t.is(await connect(t, `${uri}pw`, { ca: tls.cert }).c.findOne(), null);
  t.is(await connect(t, `${uri.replace('hidden.test', '[::1]')}pw`, { tlsInsecure: true }).c.findOne(), null);
  t.deepEqual([...asked], [`hidden.test:${server.port}`, `${'1'.padStart(32, '0')}:${server.port}`]);
  await t.throwsAsync(connect(t, `${uri}no`, GIVE_UP).c.findOne(), { message: /refused the user name and password/ });
});

test('a pool keeps to its sizes and lifetimes', async (t) => {
  const member = await MockMember.start(t);
  member.answer = () => sleep(5);
  const { c } = connect(t, member.address, { maxPoolSize: 2 });
  await Promise.all(Array.from({ length: 10 }, () => c.findOne()));
  t.is(new Set(member.received.map(({ connection }) => connection)).size, 2);
  for (const [option, reason] of [
    ['maxIdleTimeMS', 'idle'],
    ['maxLifeTimeMS', 'expired'],
  ]) {
    const { client } = connect(t, member.address, { [option]: 1, minPoolSize: 1 });
    t.like(await Promise.all([once(client, 'connectionClosed'), client.connect()]), [[{ reason }]]);
    await once(client, 'connectionReady');
  }
});

test('a stuck server meets waitQueueTimeoutMS, socketTimeoutMS and close', async (t) => {
  const member = await MockMember.start(t);
  member.answer = () => new Promise(() => {});
  await t.throwsAsync(connect(t, member.address, { socketTimeoutMS: 10 }).c.insertOne({}), {
    name: 'MongoNetworkTimeoutError',
  });
  const { client, c } = connect(t, member.address, { maxPoolSize: 1, waitQueueTimeoutMS: 10 });
  await client.connect();
  const stuck = t.throwsAsync(c.findOne(), { name: 'MongoClientClosedError' });
  await t.throwsAsync(c.findOne(), { name: 'MongoWaitQueueTimeoutError' });
  await client.close();
  await stuck;
});

test('the log tells of the components that are asked for, without credentials', async (t) => {
  const { address } = await MockMember.start(t);
  const logs = [];
  const mongodbLogComponentSeverities = { default: 'off', command: 'debug', serverSelection: 'info' };
  const { client } = connect(t, address, {
    mongodbLogComponentSeverities,
    mongodbLogPath: { write: (log) => logs.push(log) },
    mongodbLogMaxDocumentLength: 9,
  });
  await client.db().command({ ping: 1 });
  await client.db().command({ createUser: 'u', pwd: 'secret' });
  t.like(logs, [
    { c: 'serverSelection', s: 'info', operation: 'ping' },
    { message: 'Command started', command: '{"ping":1...', serverHost: '127.0.0.1' },
    { message: 'Command succeeded' },
    { commandName: 'createUser', command: '{}' },
  ]);
});

test('a reply that is no message closes the connection', async (t) => {
  const member = await MockMember.start(t);
  member.answer = () => Buffer.from('HTTP/1.1 400 Bad Request');
  await t.throwsAsync(connect(t, member.address).c.insertOne({}), {
    name: 'MongoNetworkError',
    message: /bytes is outside/,
  });
});

test("bulk writes split at the server's limits", async (t) => {
  const member = await MockMember.start(t, { maxWriteBatchSize: 3, maxMessageSizeBytes: 3500 });
  const summary = {
    nErrors: 0,
    nUpserted: 0,
    nMatched: 0,
    nModified: 0,
    nDeleted: 0,
    cursor: { id: 0, firstBatch: [] },
  };
  member.answer = ({ documents = [], ops }) =>
    ops ? { ...summary, nInserted: ops.length } : { n: documents.length - 1, writeErrors: [{ index: 1, code: 11000 }] };
  const { client, c } = connect(t, member.address);
  const documents = [0, 0, 0, 1000, 1000, 1000, 0].map((size) => ({ text: 'x'.repeat(size) }));
  const error = await t.throwsAsync(c.insertMany(documents, { ordered: false }));
  t.deepEqual(
    error.writeErrors.map(({ index }) => index),
    [1, 4, 6],
  );
  const models = documents.map((document, index) => ({ name: 'insertOne', namespace: `db.c${index % 2}`, document }));
  t.like(await client.bulkWrite(models), { insertedCount: 7 });
  const namespaces = member.received
    .slice(3)
    .map(({ command }) => command.ops.map(({ insert }) => command.nsInfo[insert].ns.at(-1)).join(''));
  t.deepEqual(namespaces, ['010', '10', '10']);
});
