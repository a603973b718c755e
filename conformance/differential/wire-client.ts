import type { Duplex } from 'node:stream';
import { deserialize, serialize } from 'bson';
import { MessageSplitter, buildOpMsg, parseOpMsg } from '../../driver/wire/index.ts';
import { decodeDocument, encodeDocument } from '../../server/values/index.ts';
import type { Doc } from '../../server/values/index.ts';

const REPLY_LIMIT_MS = 30_000;

/** MongoDB may cut a character in two, in a message or a result. The halves become replacement characters. */
function readReply(body: Buffer): Doc {
  try {
    return decodeDocument(body);
  } catch {
    return decodeDocument(serialize(deserialize(body, { promoteValues: false, validation: { utf8: false } })));
  }
}

/** Sends one command at a time. A driver would reorder numeric field names and drop deprecated types. */
export class WireClient {
  private deliver: ((reply: Doc | undefined) => void) | undefined = undefined;

  constructor(
    private readonly socket: Duplex,
    private readonly database: string,
  ) {
    const splitter = new MessageSplitter((message) => this.deliver?.(readReply(parseOpMsg(message).body)));
    socket.on('data', (chunk) => splitter.push(chunk));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.deliver?.(undefined));
  }

  /** The reply, or nothing if the server closed the connection or took too long. */
  send(command: Doc): Promise<Doc | undefined> {
    if (this.socket.destroyed) return Promise.resolve(undefined);
    const timer = setTimeout(() => this.close(), REPLY_LIMIT_MS);
    this.socket.write(buildOpMsg(encodeDocument(command.with('$db', this.database)), 1));
    return new Promise<Doc | undefined>((resolve) => (this.deliver = resolve)).finally(() => clearTimeout(timer));
  }

  close(): void {
    this.socket.destroy();
  }
}
