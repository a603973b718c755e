import { once } from 'node:events';
import net from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import test from 'ava';
import { Long, deserialize, serialize } from 'bson';
import * as wire from '../../driver/wire/index.ts';
import { Engine } from '../commands/engine.ts';
import { startServer } from '../index.ts';
import { exposureWarning } from './addresses.ts';
import { Endpoints } from './endpoints.ts';

async function open(t) {
  const server = await startServer();
  t.teardown(() => server.stop());
  const socket = net.connect({ host: '127.0.0.1', port: server.port, noDelay: true });
  await once(socket, 'connect');
  const replies = [];
  const splitter = new wire.MessageSplitter((message) => replies.push(message));
  socket.on('data', (chunk) => splitter.push(chunk));
  const nextMessage = async () => {
    while (replies.length === 0) await once(socket, 'data');
    return replies.shift();
  };
  return { server, socket, nextMessage, nextReply: async () => deserialize(wire.parseOpMsg(await nextMessage()).body) };
}

const message = (command, flags = 0, sequences = []) =>
  wire.buildOpMsg(serialize({ ...command, $db: 'test' }), 7, 0, flags, sequences);

test('the legacy handshake is answered, a byte at a time', async (t) => {
  const { socket, nextMessage } = await open(t);
  for (const byte of wire.buildOpQuery('admin.$cmd', serialize({ isMaster: 1 }), 5)) {
    await new Promise((resolve) => socket.write(Buffer.of(byte), () => setImmediate(resolve)));
  }
  const reply = wire.parseOpReply(await nextMessage());
  t.is(reply.responseTo, 5);
  t.like(deserialize(reply.documents[0]), { ismaster: true, setName: 'rs0', ok: 1 });
});

test('any other legacy query is refused', async (t) => {
  const { socket, nextMessage } = await open(t);
  socket.write(wire.buildOpQuery('test.$cmd', serialize({ find: 'c' }), 5));
  t.like(deserialize(wire.parseOpReply(await nextMessage()).documents[0]), { ok: 0, code: 352 });
});

test('a document sequence with moreToCome is applied and gets no reply', async (t) => {
  const { socket, nextReply } = await open(t);
  const documents = [serialize({ _id: 1 }), serialize({ _id: 2 })];
  const insert = message({ insert: 'c' }, wire.MsgFlag.moreToCome, [{ name: 'documents', documents }]);
  socket.write(Buffer.concat([insert, message({ find: 'c' })]));
  t.deepEqual((await nextReply()).cursor.firstBatch, [{ _id: 1 }, { _id: 2 }]);
});

test('a checksum is answered with one, and a wrong one closes the connection', async (t) => {
  const { socket, nextMessage } = await open(t);
  const ping = message({ ping: 1 }, wire.MsgFlag.checksumPresent);
  socket.write(ping);
  t.true(wire.parseOpMsg(await nextMessage()).checksumPresent);
  ping[ping.length - 1] ^= 1;
  socket.write(ping);
  await once(socket, 'close');
});

test('invalid BSON gets an error, and the connection carries on', async (t) => {
  const { socket, nextReply } = await open(t);
  const broken = message({ ping: 1 });
  broken[wire.MSG_HEADER_LENGTH + 4] = 0x42;
  socket.write(Buffer.concat([broken, message({ ping: 1 })]));
  t.like(await nextReply(), { ok: 0, codeName: 'InvalidBSON' });
  t.like(await nextReply(), { ok: 1 });
});

test('an oversized message is refused from its header', async (t) => {
  const { socket } = await open(t);
  const header = Buffer.alloc(16);
  header.writeInt32LE(wire.MAX_MESSAGE_LENGTH + 1);
  socket.write(header);
  await t.notThrowsAsync(once(socket, 'close'));
});

for (const compressor of ['zlib', 'snappy', 'zstd']) {
  test(`${compressor} is negotiated, and a reply is compressed as its request was`, async (t) => {
    const { socket, nextMessage, nextReply } = await open(t);
    socket.write(message({ hello: 1, compression: ['lz4', compressor] }));
    t.deepEqual((await nextReply()).compression, [compressor]);
    socket.write(await wire.compressMessage(message({ ping: 1 }), compressor));
    const reply = await wire.decompressMessage(await nextMessage());
    t.is(reply.compressor, compressor);
    t.like(deserialize(wire.parseOpMsg(reply.message).body), { ok: 1 });
    socket.write((await wire.compressMessage(message({ ping: 1 }), compressor)).fill(0xff, wire.HEADER_LENGTH + 9));
    await once(socket, 'close');
  });
}

test('an exhaust cursor sends every batch, each in answer to the last', async (t) => {
  const { socket, nextMessage, nextReply } = await open(t);
  socket.write(message({ insert: 'c', documents: [1, 2, 3, 4].map((_id) => ({ _id })) }));
  await nextReply();
  socket.write(message({ find: 'c', batchSize: 1 }));
  const { id } = (await nextReply()).cursor;
  socket.write(message({ getMore: id, collection: 'c', batchSize: 2 }, wire.MsgFlag.exhaustAllowed));
  const [first, last] = [wire.parseOpMsg(await nextMessage()), wire.parseOpMsg(await nextMessage())];
  t.like(first, { responseTo: 7, moreToCome: true });
  t.like(last, { responseTo: first.requestId, moreToCome: false });
  t.like(deserialize(last.body).cursor, { id: 0, nextBatch: [{ _id: 4 }] });
});

async function awaitableHello({ socket, nextReply }, maxAwaitTimeMS) {
  socket.write(message({ hello: 1 }));
  const { processId } = (await nextReply()).topologyVersion;
  return { hello: 1, topologyVersion: { processId, counter: Long.ZERO }, maxAwaitTimeMS };
}

test('a streamed hello is answered again and again', async (t) => {
  const connection = await open(t);
  connection.socket.write(message(await awaitableHello(connection, 1), wire.MsgFlag.exhaustAllowed));
  for (let i = 0; i < 3; i++) t.true(wire.parseOpMsg(await connection.nextMessage()).moreToCome);
});

test("a hello with another server's topology version is not held", async (t) => {
  const hello = await awaitableHello(await open(t), 3_600_000);
  const { socket, nextReply } = await open(t);
  socket.write(message(hello));
  t.like(await nextReply(), { ok: 1 });
});

const timerCount = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;

for (const [ending, end] of Object.entries({
  'its socket closes': ({ socket }) => socket.destroy(),
  'the server stops': ({ server }) => server.stop(),
})) {
  test.serial(`a held hello leaves no timer when ${ending}`, async (t) => {
    const connection = await open(t);
    const hello = await awaitableHello(connection, 3_600_000);
    const before = timerCount();
    connection.socket.write(message(hello, wire.MsgFlag.exhaustAllowed));
    while (timerCount() === before) await nextTurn();
    await end(connection);
    for (let turn = 0; turn < 1000 && timerCount() > before; turn++) await nextTurn();
    t.is(timerCount(), before);
  });
}

const metadata = { driver: { name: 'd', version: '1' }, os: { type: 'o' } };

for (const [fault, hellos, codeName] of [
  ['in a second hello', [{}, { client: metadata }], 'ClientMetadataCannotBeMutated'],
  ['with no driver', [{ client: { os: metadata.os } }], 'ClientMetadataMissingField'],
  ['of the wrong type', [{ client: { ...metadata, os: 1 } }], 'TypeMismatch'],
  [
    'with a long name',
    [{ client: { ...metadata, application: { name: 'a'.repeat(129) } } }],
    'ClientMetadataAppNameTooLarge',
  ],
  ['that is too large', [{ client: { ...metadata, more: 'a'.repeat(1024) } }], 'ClientMetadataDocumentTooLarge'],
]) {
  test(`client metadata ${fault} is refused`, async (t) => {
    const { socket, nextReply } = await open(t);
    let reply;
    for (const fields of hellos) {
      socket.write(message({ hello: 1, ...fields }));
      reply = await nextReply();
    }
    t.is(reply.codeName, codeName);
  });
}

test('an in-process client that does not read is served only when it does', async (t) => {
  const endpoints = new Endpoints(new Engine({ replicaSet: undefined }));
  t.teardown(() => endpoints.close());
  const stream = endpoints.connectInProcess();
  const requests = 2000;
  for (let i = 0; i < requests; i++) stream.write(message({ hello: 1 }));
  for (let turn = 0; turn < 200; turn++) await nextTurn();
  t.true(stream.readableLength < 2 * stream.readableHighWaterMark);
  let replies = 0;
  const splitter = new wire.MessageSplitter(() => replies++);
  stream.on('data', (chunk) => splitter.push(chunk));
  while (replies < requests) await once(stream, 'data');
  t.is(stream.writableLength, 0);
});

test('only a server that is open beyond loopback with no authentication warns', (t) => {
  for (const ip of ['0.0.0.0', '::', '192.0.2.1']) {
    t.regex(exposureWarning(ip, false), /without authentication/);
    t.is(exposureWarning(ip, true), undefined);
  }
  for (const ip of ['127.0.0.1', '127.0.0.2', '::1', '::ffff:127.0.0.1']) t.is(exposureWarning(ip, false), undefined);
});
