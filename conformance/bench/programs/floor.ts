// A server that does no work: it reads a command's name and sends a reply that it made beforehand.
// What it takes is the official driver's and the socket's share, which no server written for Node.js can save.
import { once } from 'node:events';
import net from 'node:net';
import { BSON, Binary, Long, Timestamp } from 'mongodb';
import type { Document } from 'mongodb';
import {
  MSG_HEADER_LENGTH,
  MessageSplitter,
  OpCode,
  buildOpReply,
  opCodeOf,
  parseOpMsg,
  parseOpQuery,
  writeOpMsgHeader,
} from '../../../driver/wire/index.ts';
import { order } from '../orders.ts';

/** After the document's length and its first field's type. */
const NAME_OFFSET = 5;

const listener = net.createServer({ noDelay: true }).listen(0, '127.0.0.1');
await once(listener, 'listening');
const address = `127.0.0.1:${(listener.address() as net.AddressInfo).port}`;

const time = new Timestamp({ t: 1, i: 1 });
const $clusterTime = { clusterTime: time, signature: { hash: new Binary(Buffer.alloc(20)), keyId: Long.ZERO } };
const encode = (reply: Document): Buffer =>
  Buffer.from(BSON.serialize({ ...reply, ok: 1, $clusterTime, operationTime: time }));

const HELLO = encode({
  ...{ ismaster: true, isWritablePrimary: true, setName: 'rs0', hosts: [address] },
  ...{ minWireVersion: 0, maxWireVersion: 17, logicalSessionTimeoutMinutes: 30 },
});
const OK = encode({});
const REPLIES = new Map([
  ['ismaster', HELLO],
  ['hello', HELLO],
  ['insert', encode({ n: 1 })],
  ['update', encode({ n: 1, nModified: 1 })],
  ['find', encode({ cursor: { firstBatch: [order(0)], id: Long.ZERO, ns: 'bench.orders' } })],
]);
const HEADER_ROOM = Buffer.alloc(MSG_HEADER_LENGTH);

function answer(socket: net.Socket, message: Buffer): void {
  if (opCodeOf(message) === OpCode.query) {
    socket.write(buildOpReply(HELLO, 0, parseOpQuery(message).requestId));
    return;
  }
  const { body, requestId, moreToCome } = parseOpMsg(message);
  const reply = REPLIES.get(body.toString('latin1', NAME_OFFSET, body.indexOf(0, NAME_OFFSET))) ?? OK;
  if (!moreToCome) socket.write(writeOpMsgHeader(Buffer.concat([HEADER_ROOM, reply]), 0, requestId, 0));
}

listener.on('connection', (socket) => {
  const splitter = new MessageSplitter((message) => answer(socket, message));
  socket.on('data', (chunk: Buffer) => splitter.push(chunk)).on('error', () => socket.destroy());
});
console.log(`mongodb://${address}/`);
