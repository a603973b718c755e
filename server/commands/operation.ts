import { parseCollation } from '../language/collation.ts';
import type { QueryContext, Runtime, Variable } from '../language/context.ts';
import { withLet } from '../language/expression/compile.ts';
import type { Sandbox } from '../language/script/sandbox.ts';
import { collect } from '../language/stream.ts';
import type { Stream, Work } from '../language/stream.ts';
import { QueryStats } from '../planner/stats.ts';
import type { Cursor } from '../sessions/cursor.ts';
import { Deadline } from '../sessions/deadline.ts';
import type { Session } from '../sessions/session.ts';
import type { Tail } from '../sessions/tail.ts';
import type { Transaction } from '../sessions/transaction.ts';
import type { Catalog } from '../storage/catalog.ts';
import type { CollectionSettings } from '../storage/collection.ts';
import { Namespace } from '../storage/namespace.ts';
import type { Signal } from '../storage/signal.ts';
import { DateTime, Doc } from '../values/index.ts';
import type { Binary, ObjectId, Timestamp, Value } from '../values/index.ts';
import { LOCAL_LINK, peerOf } from './client.ts';
import type { Client } from './client.ts';
import { clientDisconnected } from './disconnection.ts';
import type { Engine } from './engine.ts';
import type { CommandFailure } from './fail-points/fail-points.ts';
import type { GenericArguments } from './generic-fields.ts';

const NO_VARIABLES: ReadonlyMap<string, Variable> = new Map();

/** One run of one command. */
export class Operation implements Runtime {
  /** What the command reads and writes: the server's catalog, or its transaction's fork. */
  catalog: Catalog;
  deadline = new Deadline();
  /** A `getMore` carries on those of the command that opened its cursor. */
  stats = new QueryStats();
  /** The cursor that it reads a batch from. */
  cursor: Cursor | undefined = undefined;
  sandbox: Sandbox | undefined = undefined;
  now!: DateTime;
  clusterTime: Timestamp | undefined;
  session: Session | undefined = undefined;
  transaction: Transaction | undefined = undefined;
  /** For a retryable write: the results of the statements that it has applied, in this attempt or an earlier one. */
  applied: unknown[] | undefined = undefined;
  /** For a snapshot read outside a transaction: the time of `catalog`. */
  atClusterTime: Timestamp | undefined = undefined;
  /** Makes the command's cursor tailable. */
  tail: Tail | undefined = undefined;
  /** What a fail point has in store for its reply. */
  injected: CommandFailure | undefined = undefined;

  constructor(
    readonly engine: Engine,
    readonly client: Client,
    /** The command as it came. */
    readonly request: Doc,
    readonly generic: GenericArguments,
  ) {
    this.catalog = engine.catalog;
    this.stats.refusesScans = engine.parameters.notablescan;
    this.stats.requiresIndexes = engine.settings.requireIndexes === true;
    this.readClock();
  }

  /** Fixes `$$NOW` and `$$CLUSTER_TIME`: once for a command, but for each statement of a `bulkWrite`. */
  readClock(): void {
    const { clock, settings } = this.engine;
    this.now = new DateTime(clock.now());
    this.clusterTime = settings.replicaSet === undefined ? undefined : clock.clusterTime;
  }

  get db(): string {
    return this.generic.$db;
  }

  get apiStrict(): boolean {
    return this.generic.apiStrict === true;
  }

  get shuffles(): boolean {
    return this.engine.settings.shuffleUnsorted === true;
  }

  get userRoles(): readonly Value[] {
    return this.client.login?.roleDocs(this.engine.catalog) ?? [];
  }

  /** Whose sessions the command may use, as `user@db`. With authentication off, all share the empty name. */
  get sessionUser(): string {
    return (this.engine.settings.auth && this.client.login?.user.toString()) || '';
  }

  /** What a stage writes through. A snapshot read looks at a copy of the catalog, where a write would be lost. */
  get writer(): Operation {
    if (this.atClusterTime === undefined) return this;
    const { engine, client, request, generic, deadline, stats } = this;
    return Object.assign(new Operation(engine, client, request, generic), { deadline, stats });
  }

  /** Starts one of the user's sessions, or keeps it alive. */
  useSession(id: Binary): Session {
    const { engine, client } = this;
    return engine.sessions.use(id, this.sessionUser, engine.clock.realNow(), peerOf(client));
  }

  /** Waits for the signal, or for so long. It fails on `maxTimeMS`, on a kill, and when the connection closes. */
  async wait(signal: Signal | undefined, milliseconds = Infinity): Promise<void> {
    const { engine, client, deadline } = this;
    const giveUp = (): void => deadline.kill(clientDisconnected());
    if (!engine.clients.has(client)) giveUp();
    client.onDisconnect.add(giveUp);
    try {
      await deadline.wait(signal, milliseconds);
    } finally {
      client.onDisconnect.delete(giveUp);
    }
  }

  /** A collection of the command's database. */
  namespace(collection: string): Namespace {
    return Namespace.checked(this.db, collection);
  }

  /** The context to compile in. A statement's own collation wins over that of the collection or view. */
  queryContext(
    owner: { readonly settings: Pick<CollectionSettings, 'collator'> } | undefined,
    collation?: Doc,
    variables?: Doc,
  ): QueryContext {
    const collator = collation?.size ? parseCollation(collation) : owner?.settings.collator;
    const context = { runtime: this, collator, variables: NO_VARIABLES };
    return variables === undefined ? context : withLet(context, variables);
  }

  /** Runs long work in slices. */
  async complete<T>(work: Work<T>): Promise<T> {
    try {
      for (let step = work.next(); ; step = work.next()) {
        if (step.done) return step.value;
        await this.deadline.pause();
      }
    } finally {
      work.return(undefined as T);
    }
  }

  collect<T>(stream: Stream<T>): Promise<T[]> {
    return this.complete(collect(stream));
  }

  random(): number {
    return this.engine.random.fraction();
  }

  currentTime(): number {
    return this.engine.clock.now();
  }

  newObjectId(): ObjectId {
    return this.engine.newObjectId();
  }

  newUuid(): Binary {
    return this.engine.random.uuid();
  }

  nextTimestamp(): Timestamp {
    return this.engine.clock.stamp();
  }

  checkInterrupt(): void {
    this.deadline.check();
  }
}

const SERVER_ITSELF: Client = {
  id: 0,
  serverAddress: '',
  clientAddress: '',
  link: LOCAL_LINK,
  onDisconnect: new Set(),
};

/** For work that no client has asked for. */
export function internalOperation(engine: Engine, $db: string): Operation {
  return new Operation(engine, SERVER_ITSELF, Doc.EMPTY, { $db } as GenericArguments);
}
