import { once } from 'node:events';
import net from 'node:net';
import type { ExecutionContext } from 'ava';
import { deserialize, type Document, serialize } from 'bson';
import {
  buildOpMsg,
  decompressMessage,
  MessageSplitter,
  OpCode,
  opCodeOf,
  parseOpMsg,
} from '../../driver/wire/index.ts';

export interface Received {
  command: Document;
  /** Counts the member's connections from 1. */
  connection: number;
  compressor?: string;
}

/** Gives a reply's fields, raw bytes to send in its place, or nothing for a plain success. */
type Answer = (command: Document, socket: net.Socket) => Document | undefined | Promise<Document | undefined>;

/** Listens on a free loopback port until the test ends. */
export async function listen(
  t: ExecutionContext,
  serve: (socket: net.Socket) => void,
): Promise<{ port: number; stop(): void }> {
  const sockets: net.Socket[] = [];
  const server = net.createServer((socket) => {
    sockets.push(socket.on('error', () => {}));
    serve(socket);
  });
  const stop = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  t.teardown(stop);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as net.AddressInfo).port, stop };
}

/** A scripted server, for the deployments that Mongolet cannot be: secondaries, routers and load balancers. */
export class MockMember {
  address = '';
  /** Its answer to `hello`, beyond the usual limits. */
  hello: Document = {};
  answer: Answer = () => undefined;
  stop = (): void => {};
  /** Every command but `hello`. */
  readonly received: Received[] = [];
  readonly handshakes: Document[] = [];
  private connections = 0;

  static async start(t: ExecutionContext, hello: Document = {}): Promise<MockMember> {
    const member = new MockMember();
    const { port, stop } = await listen(t, (socket) => member.serve(socket));
    return Object.assign(member, { address: `127.0.0.1:${port}`, hello, stop });
  }

  get commandNames(): string[] {
    return this.received.map(({ command }) => Object.keys(command)[0]);
  }

  private serve(socket: net.Socket): void {
    const connection = ++this.connections;
    const splitter = new MessageSplitter(async (bytes) => {
      const { message, compressor } =
        opCodeOf(bytes) === OpCode.compressed
          ? await decompressMessage(bytes)
          : { message: bytes, compressor: undefined };
      const { body, sequences, requestId, moreToCome } = parseOpMsg(message);
      const command = deserialize(body);
      for (const { name, documents } of sequences) command[name] = documents.map((document) => deserialize(document));
      const reply = await this.reply({ command, connection, compressor }, socket);
      if (!moreToCome)
        socket.write(Buffer.isBuffer(reply) ? reply : buildOpMsg(serialize({ ok: 1, ...reply }), 1, requestId));
    });
    socket.on('data', (chunk) => splitter.push(chunk));
  }

  private async reply(received: Received, socket: net.Socket): Promise<Document | undefined> {
    const { command } = received;
    if (command.client) this.handshakes.push(command);
    if (command.hello || command.isMaster)
      return { maxWireVersion: 27, logicalSessionTimeoutMinutes: 30, ...this.hello };
    this.received.push(received);
    const usual = command.find ? { cursor: { id: 0, ns: 'test.c', firstBatch: [{ from: this.address }] } } : { n: 1 };
    return (await this.answer(command, socket)) ?? usual;
  }
}
