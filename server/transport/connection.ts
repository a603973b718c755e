import type { Duplex } from 'node:stream';
import { MessageSplitter, OpCode, compressMessage, decompressMessage, opCodeOf } from '../../driver/wire/index.ts';
import type { CompressorName } from '../../driver/wire/index.ts';
import { setImmediate } from '../../driver/wire/timers.ts';
import type { Client } from '../commands/client.ts';
import type { Engine } from '../commands/engine.ts';
import { execute } from '../commands/executor.ts';
import { errorReply, toServerError } from '../commands/replies.ts';
import type { Doc } from '../values/index.ts';
import { abandonStream, nextInStream } from './exhaust.ts';
import { parseRequest } from './messages.ts';

/**
 * Serves one stream, a message at a time. It stops reading while messages wait or replies go unread,
 * so no client can make a buffer grow, and anything malformed closes this connection alone.
 */
export class Connection {
  private readonly waiting: Buffer[] = [];
  private readonly splitter = new MessageSplitter((message) => this.waiting.push(message));
  private serving = false;
  private repliesSent = 0;

  constructor(
    private readonly engine: Engine,
    private readonly client: Client,
    private readonly stream: Duplex,
  ) {
    client.close = () => stream.destroy();
    stream.on('data', (chunk: Buffer) => this.receive(chunk));
    stream.on('error', () => stream.destroy());
    stream.on('close', () => engine.disconnect(client));
  }

  /** Ends it now, with whatever waits on its behalf. */
  close(): void {
    this.stream.destroy();
    this.engine.disconnect(this.client);
  }

  private receive(chunk: Buffer): void {
    try {
      this.splitter.push(chunk);
    } catch {
      this.stream.destroy();
      return;
    }
    if (this.waiting.length === 0) return;
    if (this.serving) this.stream.pause();
    else this.serveWaiting().catch(() => this.stream.destroy());
  }

  private async serveWaiting(): Promise<void> {
    this.serving = true;
    // What was received is run even if the client has gone, as an unacknowledged write expects.
    while (this.waiting.length > 0) {
      for (const received of this.waiting.splice(0)) {
        if (this.engine.stopped) return;
        if (opCodeOf(received) === OpCode.compressed) {
          const { message, compressor } = await decompressMessage(received);
          await this.serve(message, received.length, compressor);
        } else {
          await this.serve(received, received.length);
        }
      }
    }
    this.serving = false;
    // What ran after the client had gone may have left something open.
    if (this.stream.destroyed) this.engine.disconnect(this.client);
    if (this.stream.isPaused()) this.stream.resume();
  }

  /** Sends the reply, or the stream of replies, compressed as the request was. */
  private async serve(message: Buffer, physicalLength: number, compressor?: CompressorName): Promise<void> {
    const request = parseRequest(message);
    const { network } = this.engine.monitor;
    network.numRequests++;
    network.bytesIn += message.length;
    network.physicalBytesIn += physicalLength;
    let responseTo = request.id;
    let next: Doc | undefined;
    for (;;) {
      const id = (this.repliesSent = (this.repliesSent + 1) | 0);
      let framed: Buffer;
      try {
        const command = next ?? request.readCommand();
        const reply = await execute(this.engine, this.client, command);
        if (!request.wantsReply) return;
        next = request.exhaustAllowed ? nextInStream(command, reply) : undefined;
        framed = request.frameReply(reply, id, responseTo, next !== undefined);
      } catch (thrown) {
        if (!request.wantsReply) throw thrown;
        next = undefined;
        framed = request.frameReply(errorReply(toServerError(thrown), this.engine), id, responseTo, false);
      }
      network.bytesOut += framed.length;
      if (compressor !== undefined) framed = await compressMessage(framed, compressor);
      network.physicalBytesOut += framed.length;
      if (this.stream.writable && !this.stream.write(framed)) await this.drained();
      if (next === undefined) return;
      // Nothing else in this loop need let the event loop run.
      await new Promise((resolve) => setImmediate(resolve));
      if (!this.stream.writable) return abandonStream(this.engine, next);
      responseTo = id;
    }
  }

  private drained(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.stream.off('drain', done).off('close', done);
        resolve();
      };
      this.stream.on('drain', done).on('close', done);
    });
  }
}
