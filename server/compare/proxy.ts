// The port of `mongolet compare`. A client's connection has one of its own to MongoDB, whose replies it gets unchanged,
// but for `hello`.
import { once } from 'node:events';
import net from 'node:net';
import { MessageSplitter, buildOpMsg, parseOpMsg } from '../../driver/wire/index.ts';
import { HELLO_NAMES } from '../commands/connection/hello.ts';
import { Engine } from '../commands/engine.ts';
import { errorReply, toServerError } from '../commands/replies.ts';
import { parseRequest } from '../transport/messages.ts';
import { decodeDocument } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { Mirror } from './mirror.ts';
import type { Findings } from './mirror.ts';
import { Turns } from './turns.ts';
import { Upstream } from './upstream.ts';
import type { Link } from './upstream.ts';

/** Whoever reaches the port acts with the URI's credentials, so it is never offered to other machines. */
const LOOPBACK = '127.0.0.1';
const LOGIN_COMMANDS = ['saslStart', 'saslContinue', 'authenticate'];
/** Without these, a client knows no other member, polls for `hello` and compresses nothing. */
const HIDDEN_IN_HELLO = ['passives', 'arbiters', 'topologyVersion', 'compression'];

export interface ProxyOptions extends Findings {
  /** The URI of the MongoDB whose answers count. */
  readonly against: string;
  readonly port?: number;
}

function pointedAt(address: string, hello: Doc): Doc {
  const shown = HIDDEN_IN_HELLO.reduce((rest, name) => rest.without(name), hello);
  return hello.has('hosts') ? shown.with('hosts', [address]).with('primary', address).with('me', address) : shown;
}

export class ComparingProxy {
  private readonly engine: Engine;
  private readonly mirror: Mirror;
  private readonly turns = new Turns();
  private readonly listener = net.createServer({ noDelay: true }, (socket) => this.accept(socket));
  /** Each open socket, and the end of the work that it has asked for. */
  private readonly serving = new Map<net.Socket, Promise<void>>();

  private constructor(
    readonly upstream: Upstream,
    private readonly findings: Findings,
  ) {
    this.engine = new Engine({ replicaSet: upstream.isStandalone ? undefined : 'rs0', auth: false });
    this.mirror = new Mirror(this.engine, findings);
  }

  static async start(options: ProxyOptions): Promise<ComparingProxy> {
    const proxy = new ComparingProxy(await Upstream.connect(options.against), options);
    try {
      await once(proxy.listener.listen(options.port ?? 0, LOOPBACK), 'listening');
    } catch (error) {
      await proxy.stop();
      throw error;
    }
    return proxy;
  }

  get address(): string {
    return `${LOOPBACK}:${(this.listener.address() as net.AddressInfo).port}`;
  }

  get uri(): string {
    return `mongodb://${this.address}/`;
  }

  async stop(): Promise<Mirror['counts']> {
    this.listener.close();
    for (const socket of this.serving.keys()) socket.destroy();
    await this.turns.take(() => this.mirror.finish());
    this.engine.stop();
    await Promise.all(this.serving.values());
    await this.upstream.close();
    return this.mirror.counts;
  }

  private accept(socket: net.Socket): void {
    socket.on('error', () => socket.destroy());
    // A connection that MongoDB drops, or that carries a malformed message, is closed, as it would be with no proxy.
    const work = this.serve(socket, this.address).catch(() => {});
    this.serving.set(socket, work);
    void work.then(() => this.serving.delete(socket.destroy()));
  }

  private async serve(socket: net.Socket, address: string): Promise<void> {
    const link = await this.upstream.open();
    const messages: Buffer[] = [];
    const splitter = new MessageSplitter((message) => messages.push(message));
    // A command under way gets its turn to end, so that it reaches both servers or neither.
    socket.on('close', () => void this.turns.take(async () => link.close()));
    try {
      for await (const chunk of socket) {
        splitter.push(chunk);
        for (const message of messages.splice(0)) {
          const reply = await this.answer(message, link, address);
          if (reply !== undefined) await new Promise((resolve) => socket.write(reply, resolve));
        }
      }
    } finally {
      link.close();
    }
  }

  private async answer(message: Buffer, link: Link, address: string): Promise<Buffer | undefined> {
    const request = parseRequest(message);
    const frame = (reply: Doc): Buffer => request.frameReply(reply, request.id, request.id, false);
    let command: Doc;
    try {
      command = request.readCommand();
    } catch (thrown) {
      this.findings.onNotice(
        `A command that Mongolet cannot read went to neither server: ${(thrown as Error).message}`,
      );
      return request.wantsReply ? frame(errorReply(toServerError(thrown), this.engine)) : undefined;
    }
    const [name] = command.keys;
    if (LOGIN_COMMANDS.includes(name) || command.has('speculativeAuthenticate')) link.leaveLoginToClient();
    if (LOGIN_COMMANDS.includes(name)) return frame(await link.send(command));
    if (HELLO_NAMES.includes(name)) return frame(pointedAt(address, await link.send(command.without('compression'))));

    await link.logIn();
    const { body, sequences } = parseOpMsg(message);
    // Exhaust is not passed on: a client that offers it must also accept single replies.
    const forward = (): Promise<Buffer | undefined> =>
      request.wantsReply ? link.exchange(body, sequences) : link.post(body, sequences);
    const awaited = this.mirror.isTailing(command) ? await forward() : undefined;
    const reply = await this.turns.take(async () => {
      await this.mirror.prepare(command, link.send);
      const bytes = awaited ?? (await forward());
      try {
        await this.mirror.repeat(command, bytes && decodeDocument(bytes));
      } catch (error) {
        this.findings.onNotice(`A reply to ${name} could not be compared: ${(error as Error).message}`);
      }
      return bytes;
    });
    return reply && buildOpMsg(reply, request.id, request.id);
  }
}
