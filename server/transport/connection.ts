import type { Duplex } from 'node:stream';
import { MessageSplitter } from '../../driver/wire/index.ts';
import type { Client } from '../commands/client.ts';
import type { Engine } from '../commands/engine.ts';
import { execute } from '../commands/executor.ts';
import { errorReply, toServerError } from '../commands/replies.ts';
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
    while (this.waiting.length > 0) for (const message of this.waiting.splice(0)) await this.serve(message);
    this.serving = false;
    if (this.stream.isPaused()) this.stream.resume();
  }

  private async serve(message: Buffer): Promise<void> {
    const request = parseRequest(message);
    let framed: Buffer;
    try {
      const reply = await execute(this.engine, this.client, request.readCommand());
      if (!request.wantsReply) return;
      framed = request.frameReply(reply, ++this.repliesSent);
    } catch (thrown) {
      if (!request.wantsReply) throw thrown;
      framed = request.frameReply(errorReply(toServerError(thrown), this.engine), ++this.repliesSent);
    }
    if (this.stream.writable && !this.stream.write(framed)) await this.drained();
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
