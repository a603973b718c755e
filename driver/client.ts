import type { Document } from 'bson';
import { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { ClientBulkWrite } from './bulk/client-bulk.ts';
import type { ClientBulkWriteResult } from './bulk/client-result.ts';
import type { ClientBulkWriteModel, ClientBulkWriteOptions } from './bulk/models.ts';
import type { MongoClientOptions, MongoOptions } from './client-options.ts';
import type { ReadConcern } from './concerns/read-concern.ts';
import { ReadPreference } from './concerns/read-preference.ts';
import type { WriteConcern } from './concerns/write-concern.ts';
import { ConnectionString } from './connection-string/connection-string.ts';
import { ClientCore, type Lease } from './core.ts';
import type { ChangeStreamDocument, ChangeStreamOptions } from './cursors/change-events.ts';
import { ChangeStream } from './cursors/change-stream.ts';
import { Db } from './db.ts';
import type { MongoClientEvents } from './events.ts';
import { listDatabases } from './operations/administration.ts';
import { Call } from './operations/call.ts';
import { END_SESSIONS } from './operations/traits.ts';
import { childScope, clientScope, type Scope } from './scope.ts';
import { ClientSession, type ClientSessionOptions } from './sessions/client-session.ts';
import type { TopologyDescription } from './topology/topology-description.ts';
import { Deadline } from './transport/deadline.ts';
import type { DbOptions, ListDatabasesOptions } from './types/options.ts';
import type { ListDatabasesResult } from './types/results.ts';

/** How long closing waits for servers to free what they would in the end free by themselves. */
const FAREWELL_MS = 2000;
const MAX_SESSIONS_ENDED = 10_000;

/**
 * A pool of connections to one deployment. Make one and share it. It connects at its first operation, and keeps the
 * process alive until it is closed.
 */
export class MongoClient extends EventEmitter<MongoClientEvents> implements AsyncDisposable {
  readonly #core: ClientCore;
  readonly #scope: Scope;
  #closing?: Promise<void>;

  constructor(uri?: string | ConnectionString, options?: MongoClientOptions);
  /** @internal */
  constructor(uri: string, options: MongoClientOptions | undefined, connect: () => Duplex);
  constructor(
    uri: string | ConnectionString = 'mongodb://localhost',
    options: MongoClientOptions = {},
    connect?: () => Duplex,
  ) {
    super();
    this.#core = new ClientCore(
      uri instanceof ConnectionString ? uri : new ConnectionString(uri),
      options,
      this,
      connect,
    );
    this.#scope = clientScope(this.#core);
  }

  static async connect(uri?: string | ConnectionString, options?: MongoClientOptions): Promise<MongoClient> {
    return new this(uri, options).connect();
  }

  /** @internal */
  get core(): ClientCore {
    return this.#core;
  }

  /** The options in force, defaults included. */
  get options(): MongoOptions {
    return this.#core.options;
  }

  get readPreference(): ReadPreference {
    return this.#scope.readPreference;
  }

  get readConcern(): ReadConcern | undefined {
    return this.#scope.readConcern;
  }

  get writeConcern(): WriteConcern | undefined {
    return this.#scope.writeConcern;
  }

  get timeoutMS(): number | undefined {
    return this.#scope.timeoutMS;
  }

  /** What the client knows of the deployment, while it is connected. */
  get topologyDescription(): TopologyDescription | undefined {
    return this.#core.topology?.description;
  }

  /** Finds a server and logs in now, so that a bad address or password shows early. It also reopens a closed client. */
  async connect(): Promise<this> {
    if (this.#closing) await this.#closing;
    const core = this.#core;
    const wasOpen = core.topology !== undefined;
    core.isClosed = false;
    const topology = await core.open();
    try {
      const criteria = { readPreference: this.readPreference };
      const { pool } = topology.trySelect(criteria) ?? (await topology.select(criteria, Deadline.NONE));
      pool.checkIn(await pool.checkOut(Deadline.NONE));
      return this;
    } catch (error) {
      // A caller who gets no client has none to close.
      if (!wasOpen && core.topology === topology) this.#disconnect();
      throw error;
    }
  }

  /** With no name, the database of the connection string, or `test`. */
  db(name: string = this.options.dbName, options: DbOptions = {}): Db {
    return new Db(childScope(this.#scope, options, name));
  }

  listDatabases(options?: ListDatabasesOptions): Promise<ListDatabasesResult> {
    return listDatabases(this.#scope, options);
  }

  /** Writes to many collections in one command. Needs MongoDB 8.0. Throws a `MongoClientBulkWriteError` if any fails. */
  async bulkWrite<Schemas extends Record<string, Document> = Record<string, Document>>(
    models: readonly ClientBulkWriteModel<NoInfer<Schemas>>[],
    options?: ClientBulkWriteOptions,
  ): Promise<ClientBulkWriteResult> {
    return new ClientBulkWrite(this.#scope, models, options).execute();
  }

  /** Watches every database but `admin`, `config` and `local`. */
  watch<TSchema = Document, TChange = ChangeStreamDocument<TSchema>>(
    pipeline: readonly Document[] = [],
    options?: ChangeStreamOptions,
  ): ChangeStream<TSchema, TChange> {
    return new ChangeStream(this.#scope, 1, pipeline, options);
  }

  startSession(options: ClientSessionOptions = {}): ClientSession {
    return new ClientSession(this.#scope, options);
  }

  /** Runs `work` with a session, and ends the session afterwards. */
  withSession<T>(work: (session: ClientSession) => Promise<T>): Promise<T>;
  withSession<T>(options: ClientSessionOptions, work: (session: ClientSession) => Promise<T>): Promise<T>;
  async withSession<T>(...given: unknown[]): Promise<T> {
    const work = given.pop() as (session: ClientSession) => Promise<T>;
    const session = this.startSession(given[0] as ClientSessionOptions | undefined);
    try {
      return await work(session);
    } finally {
      await session.endSession();
    }
  }

  /** Closes cursors, aborts transactions, ends sessions and drops every connection. Operations in progress fail. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close().finally(() => (this.#closing = undefined)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    const core = this.#core;
    core.isClosed = true;
    const farewell = this.#sayFarewell();
    await (core.topology ? new Deadline(FAREWELL_MS).race('closing', farewell) : farewell).catch(() => {});
    if (this.#disconnect()) this.emit('close');
  }

  async #sayFarewell(): Promise<void> {
    const { cursors, sessions, serverSessions, topology } = this.#core;
    const releaseAll = (leases: Set<Lease>): Promise<unknown> =>
      Promise.all([...leases].map((lease) => lease.release()));
    await releaseAll(cursors);
    await releaseAll(sessions);
    const ids = serverSessions.drain();
    const readPreference = ReadPreference.primaryPreferred;
    // It is not worth waiting for a server, or opening a connection, only to say this.
    while (ids.length > 0 && topology?.trySelect({ readPreference })?.pool.idleCount) {
      const call = new Call(this.#scope, { readPreference });
      await call.runAndEnd(END_SESSIONS, { endSessions: ids.splice(0, MAX_SESSIONS_ENDED) });
    }
  }

  #disconnect(): boolean {
    const { topology } = this.#core;
    this.#core.topology = undefined;
    topology?.close();
    return topology !== undefined;
  }
}
