import { resolve } from 'node:path';
import type { MongoClientOptions } from '../driver/client-options.ts';
import type { MongoClient } from '../driver/client.ts';
import { createInProcessClient } from '../driver/in-process.ts';
import type { SeedOptions, SeedResult, SeedSource } from '../fixtures/seed/options.ts';
import { Engine } from './commands/engine.ts';
import { checkOptions } from './options.ts';
import type { ServerOptions } from './options.ts';
import { createRootUser, userInfo } from './root-user.ts';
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
  /** A new client of the paired driver that reaches this server with no socket, as the root user if there is one. */
  client(options?: MongoClientOptions): MongoClient;
  /** Loads objects, a file or a folder: wholly or, with a `SeedError`, not at all. */
  seed(source: SeedSource, options?: SeedOptions): Promise<SeedResult>;
  /** Closes every connection and the port. It may be called more than once. */
  stop(): Promise<void>;
}

const loadSeeding = (): Promise<typeof import('../fixtures/seed/seed.ts')> => import('../fixtures/seed/seed.ts');

class RunningServer implements Server {
  private stopping: Promise<void> | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    private readonly endpoints: Endpoints,
    readonly uri: string,
    readonly port: number,
    private readonly inProcessUri: string,
  ) {}

  client(options?: MongoClientOptions): MongoClient {
    return createInProcessClient(() => this.endpoints.connectInProcess(), this.inProcessUri, options);
  }

  async seed(source: SeedSource, options?: SeedOptions): Promise<SeedResult> {
    if (this.stopping !== undefined) throw new Error('The server has stopped');
    return (await loadSeeding()).seed(this.engine, source, options);
  }

  stop(): Promise<void> {
    this.stopping ??= this.endpoints.close().then(() => this.engine.stop());
    return this.stopping;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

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
  const { standalone = false, replicaSet = 'rs0', auth = false } = options;
  const engine = new Engine({ replicaSet: standalone ? undefined : replicaSet, auth: auth !== false });
  const root = typeof auth === 'object' ? auth : undefined;
  try {
    await prepare?.(engine);
    if (root !== undefined) await createRootUser(engine, root);
    if (options.seed !== undefined) await (await loadSeeding()).seed(engine, options.seed, options.seedOptions, true);
    const endpoints = new Endpoints(engine);
    const { location, port } = await open(engine, endpoints, options);
    if (options.listen !== false) engine.monitor.log.write('listening', { port, ssl: options.tls ? 'on' : 'off' });
    const start = `mongodb://${userInfo(root)}`;
    return new RunningServer(engine, endpoints, start + location, port, `${start}${IN_PROCESS_ADDRESS}/`);
  } catch (error) {
    engine.stop();
    throw error;
  }
}
