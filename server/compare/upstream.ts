// The MongoDB side of `mongolet compare`. The paired driver finds the primary and dials it; what then passes over the
// connection is the client's own bytes.
import { MongoClient } from '../../driver/client.ts';
import { ReadPreference } from '../../driver/concerns/read-preference.ts';
import { Connection } from '../../driver/transport/connection.ts';
import { Deadline } from '../../driver/transport/deadline.ts';
import { helloCommand, openStream } from '../../driver/transport/handshake.ts';
import { dialSocket } from '../../driver/transport/socket.ts';
import type { Topology } from '../../driver/topology/topology.ts';
import { MsgFlag, buildOpMsg } from '../../driver/wire/index.ts';
import type { DocumentSequence } from '../../driver/wire/index.ts';
import { decodeDocument, encodeDocument } from '../values/index.ts';
import type { Doc } from '../values/index.ts';

const NO_TIME_LIMIT = 0;

/** One connection to MongoDB, which serves one connection of a client. */
export class Link {
  private requests = 0;
  private loginIsDue = true;

  constructor(
    private readonly connection: Connection,
    private readonly topology: Topology,
  ) {}

  /** The client logs in for itself, so the URI's credentials are not used. */
  leaveLoginToClient(): void {
    this.loginIsDue = false;
  }

  async logIn(): Promise<void> {
    const { authenticator, options } = this.topology;
    if (!this.loginIsDue || authenticator === undefined) return;
    this.loginIsDue = false;
    const hello = await this.connection.command(helloCommand(options, false, authenticator.handshakeFields));
    await authenticator.logIn(this.connection, hello);
  }

  /** Resolves to the body of the reply. */
  exchange(body: Buffer, sequences?: readonly DocumentSequence[]): Promise<Buffer> {
    return this.connection.exchange(buildOpMsg(body, ++this.requests, 0, 0, sequences), Deadline.NONE, NO_TIME_LIMIT);
  }

  async post(body: Buffer, sequences: readonly DocumentSequence[]): Promise<undefined> {
    const message = buildOpMsg(body, ++this.requests, 0, MsgFlag.moreToCome, sequences);
    await this.connection.post(message, Deadline.NONE, NO_TIME_LIMIT);
  }

  readonly send = async (command: Doc): Promise<Doc> => decodeDocument(await this.exchange(encodeDocument(command)));

  close(): void {
    this.connection.close();
  }
}

export class Upstream {
  private opened = 0;

  private constructor(
    private readonly client: MongoClient,
    readonly version: string,
    readonly isStandalone: boolean,
  ) {}

  /** Fails if the server cannot be reached, or refuses the URI's credentials. */
  static async connect(uri: string): Promise<Upstream> {
    const client = await MongoClient.connect(uri);
    try {
      const admin = client.db('admin');
      const { setName, msg } = await admin.command({ hello: 1 });
      // A client with no login may not be told the version.
      const { version } = await admin.command({ buildInfo: 1 }).catch(() => ({ version: 'of an unknown version' }));
      return new Upstream(client, version, setName === undefined && msg === undefined);
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  async open(): Promise<Link> {
    const topology = await this.client.core.open();
    const { address } = await topology.select({ readPreference: ReadPreference.primary }, Deadline.NONE);
    const connection = new Connection(++this.opened, address);
    await openStream(connection, dialSocket, topology.options);
    return new Link(connection, topology);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
