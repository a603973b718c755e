import { resolve } from 'node:path';
import { ObjectId } from 'bson';
import type { MongoClientOptions } from '../driver/client-options.ts';
import type { MongoClient } from '../driver/client.ts';
import { createInProcessClient } from '../driver/in-process.ts';
import type { SeedOptions, SeedResult, SeedSource } from '../fixtures/seed/options.ts';
import { recordsOf } from './command-records.ts';
import type { CommandRecords } from './command-records.ts';
import { directoryOf } from './commands/auth/directory.ts';
import { Engine } from './commands/engine.ts';
import { failNext } from './fail-next.ts';
import type { Failure } from './fail-next.ts';
import { checkOptions, optionsOfFork } from './options.ts';
import type { ForkOptions, ServerOptions } from './options.ts';
import { createRootUser, userInfo } from './root-user.ts';
import type { RootUser } from './root-user.ts';
import { clockOf } from './server-clock.ts';
import type { ServerClock } from './server-clock.ts';
import { Snapshot, inherit, resetData, restoreData } from './state.ts';
import { IN_PROCESS_ADDRESS, exposureWarning, formatAddress } from './transport/addresses.ts';
import { Endpoints } from './transport/endpoints.ts';

const LOOPBACK = '127.0.0.1';
const WILDCARD_HOSTS: readonly string[] = ['0.0.0.0', '::'];

/** A running server. */
export interface Server extends AsyncDisposable {
  /** The connection string, for any driver, with the root user's credentials. With `listen: false` it names no reachable host. */
  readonly uri: string;
  /** The TCP port, or 0 if it has none. */
  readonly port: number;
  readonly clock: ServerClock;
  /** The latest 1,000 commands at most. Each read of this property gives a new copy. */
  readonly commands: CommandRecords;
  /** A new client of the paired driver that reaches this server with no socket, as the root user if there is one. */
  client(options?: MongoClientOptions): MongoClient;
  /** Loads objects, a file or a folder: wholly or, with a `SeedError`, not at all. */
  seed(source: SeedSource, options?: SeedOptions): Promise<SeedResult>;
  /** Removes all data, as `restore` of an empty server's snapshot would. */
  reset(): void;
  /** The data as it is now, or was at `stop()`, without what open transactions have written. Nothing is copied. */
  snapshot(): Snapshot;
  /**
   * Puts a snapshot's data in place of the server's. Connections, logins and change streams carry on; cursors,
   * transactions and fail points end, and the command log is emptied.
   */
  restore(snapshot: Snapshot): void;
  /** Starts an independent server with this one's data, users, settings and clock. Nothing is copied. */
  fork(options?: ForkOptions): Promise<Server>;
  /** Makes the next command of that name fail. Returns what calls it off. */
  failNext(command: string | readonly string[], failure: Failure): () => void;
  /** Closes every connection and the port. It may be called more than once. */
  stop(): Promise<void>;
}

const loadSeeding = (): Promise<typeof import('../fixtures/seed/seed.ts')> => import('../fixtures/seed/seed.ts');

class RunningServer implements Server {
  readonly clock: ServerClock;
  private stopping: Promise<void> | undefined = undefined;
  private forks = 0;

  constructor(
    private readonly engine: Engine,
    private readonly endpoints: Endpoints,
    private readonly options: ServerOptions,
    readonly uri: string,
    readonly port: number,
  ) {
    this.clock = clockOf(engine);
  }

  get commands(): CommandRecords {
    return recordsOf(this.engine.monitor.commands);
  }

  client(options?: MongoClientOptions): MongoClient {
    const { engine, endpoints } = this;
    const pkFactory = options?.pkFactory ?? { createPk: () => new ObjectId(engine.newObjectId().toHex()) };
    const given = engine.settings.randomSeed === undefined ? options : { ...options, pkFactory };
    return createInProcessClient(
      () => endpoints.connectInProcess(),
      uriOf(this.options, `${IN_PROCESS_ADDRESS}/`),
      given,
    );
  }

  async seed(source: SeedSource, options?: SeedOptions): Promise<SeedResult> {
    const engine = this.runningEngine();
    const counts = await (await loadSeeding()).seed(engine, source, options);
    engine.changes.journal?.flush(false);
    return counts;
  }

  reset(): void {
    resetData(this.runningEngine());
  }

  snapshot(): Snapshot {
    return new Snapshot(this.engine);
  }

  restore(snapshot: Snapshot): void {
    restoreData(this.runningEngine(), snapshot);
  }

  async fork(given: ForkOptions = {}): Promise<Server> {
    const parent = this.runningEngine();
    const options = optionsOfFork(this.options, given);
    if (parent.settings.randomSeed !== undefined) options.randomSeed = parent.random.branchSeed(++this.forks);
    checkOptions(options);
    return serve(options, async (engine) => inherit(engine, parent));
  }

  failNext(command: string | readonly string[], failure: Failure): () => void {
    return failNext(this.runningEngine(), command, failure);
  }

  stop(): Promise<void> {
    this.stopping ??= this.endpoints.close().then(() => this.engine.stop());
    return this.stopping;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  private runningEngine(): Engine {
    if (this.stopping !== undefined) throw new Error('The server has stopped');
    return this.engine;
  }
}

const rootOf = ({ auth }: ServerOptions): RootUser | undefined => (typeof auth === 'object' ? auth : undefined);
const uriOf = (options: ServerOptions, location: string): string => `mongodb://${userInfo(rootOf(options))}${location}`;

/** Opens the way in that the options ask for. `location` is the URI after its scheme and credentials. */
async function open(
  engine: Engine,
  endpoints: Endpoints,
  options: ServerOptions,
): Promise<{ location: string; port: number }> {
  const { host = LOOPBACK, listen = true, socket, tls } = options;
  if (!listen) return { location: `${IN_PROCESS_ADDRESS}/`, port: 0 };
  if (socket !== undefined) {
    const path = resolve(socket);
    await endpoints.listenOnUnixSocket(path);
    // A driver that discovers members lower-cases their addresses, which would break a path.
    return { location: `${encodeURIComponent(path)}/?directConnection=true`, port: 0 };
  }
  const { address, port } = await endpoints.listen(host, options.port ?? 0, tls);
  const warning = exposureWarning(address, Boolean(options.auth));
  if (warning !== undefined) {
    process.emitWarning(warning, { code: 'MONGOLET_EXPOSED' });
    engine.monitor.log.write('exposed', { warning });
  }
  const reachable = formatAddress(WILDCARD_HOSTS.includes(host) ? LOOPBACK : host, port);
  return { location: `${reachable}/${tls === undefined ? '' : '?tls=true'}`, port };
}

/** Makes an engine, has `fill` give it its data, and opens it to clients. */
async function serve(options: ServerOptions, fill: (engine: Engine) => Promise<void>): Promise<Server> {
  const { standalone = false, replicaSet = 'rs0', auth = false, randomSeed, requireIndexes, shuffleUnsorted } = options;
  const engine = new Engine({
    replicaSet: standalone ? undefined : replicaSet,
    auth: auth !== false,
    randomSeed,
    requireIndexes,
    shuffleUnsorted,
    maxMemory: options.maxMemory,
  });
  try {
    await fill(engine);
    const endpoints = new Endpoints(engine);
    const { location, port } = await open(engine, endpoints, options);
    if (options.listen !== false) engine.monitor.log.write('listening', { port, ssl: options.tls ? 'on' : 'off' });
    return new RunningServer(engine, endpoints, options, uriOf(options, location), port);
  } catch (error) {
    engine.stop();
    throw error;
  }
}

/** Starts a server, and resolves once it accepts connections. */
export function startServer(options: ServerOptions = {}): Promise<Server> {
  return launch(options);
}

/**
 * @param prepare is given the engine before anything else is
 * @internal
 */
export async function launch(options: ServerOptions, prepare?: (engine: Engine) => unknown): Promise<Server> {
  checkOptions(options);
  const { dbPath, seed, seedOptions } = options;
  const root = rootOf(options);
  let hadUsers = false;
  const server = await serve({ ...options }, async (engine) => {
    await prepare?.(engine);
    const complete = async (isNew: boolean): Promise<void> => {
      hadUsers = root !== undefined && Boolean(directoryOf(engine.catalog, 'user')?.count);
      if (root !== undefined && !hadUsers) await createRootUser(engine, root);
      if (seed !== undefined && isNew) await (await loadSeeding()).seed(engine, seed, seedOptions, true);
    };
    if (dbPath === undefined) return complete(true);
    await (await import('../fixtures/persistence/open.ts')).openDataDirectory(engine, dbPath, complete);
  });
  if (root !== undefined && hadUsers) await checkLogin(server);
  return server;
}

/** Stops a server whose URI would not work. */
async function checkLogin(server: Server): Promise<void> {
  const client = server.client();
  try {
    await client
      .db('admin')
      .command({ ping: 1 })
      .finally(() => client.close());
    server.commands.clear();
  } catch (cause) {
    await server.stop();
    throw new Error('The stored data has users, and none of them has this name and password', { cause });
  }
}
