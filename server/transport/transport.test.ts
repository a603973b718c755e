import { once } from 'node:events';
import net from 'node:net';
import test from 'ava';
import { deserialize, serialize } from 'bson';
import * as wire from '../../driver/wire/index.ts';
import { startServer } from '../index.ts';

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
  return { socket, nextMessage, nextReply: async () => deserialize(wire.parseOpMsg(await nextMessage()).body) };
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
