import type { MongoClientOptions } from '../driver/client-options.ts';
import type { MongoClient } from '../driver/client.ts';
import { createInProcessClient } from '../driver/in-process.ts';
import { Engine } from './commands/engine.ts';
import { checkOptions } from './options.ts';
import type { ServerOptions } from './options.ts';
import { Endpoints, IN_PROCESS_ADDRESS, formatAddress } from './transport/endpoints.ts';

const LOOPBACK = '127.0.0.1';
const WILDCARD_HOSTS: readonly string[] = ['0.0.0.0', '::'];

/** A running server. */
export interface Server extends AsyncDisposable {
  /** The connection string, for any driver. With `listen: false` it names no reachable host. */
  readonly uri: string;
  /** The TCP port, or 0 with `listen: false`. */
  readonly port: number;
  /** A new client of the paired driver that reaches this server with no socket. */
  client(options?: MongoClientOptions): MongoClient;
  /** Closes every connection and the port. It may be called more than once. */
  stop(): Promise<void>;
}

class RunningServer implements Server {
  private stopping: Promise<void> | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    private readonly endpoints: Endpoints,
    readonly uri: string,
    readonly port: number,
  ) {}

  client(options?: MongoClientOptions): MongoClient {
    return createInProcessClient(() => this.endpoints.connectInProcess(), `mongodb://${IN_PROCESS_ADDRESS}/`, options);
  }

  stop(): Promise<void> {
    this.stopping ??= this.endpoints.close().then(() => this.engine.stop());
    return this.stopping;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

/** Starts an empty server, and resolves once it accepts connections. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  checkOptions(options);
  const { host = LOOPBACK, listen = true, standalone = false, replicaSet = 'rs0' } = options;
  const engine = new Engine({ replicaSet: standalone ? undefined : replicaSet });
  const endpoints = new Endpoints(engine);
  const port = listen ? await endpoints.listen(host, options.port ?? 0) : 0;
  const address = listen ? formatAddress(WILDCARD_HOSTS.includes(host) ? LOOPBACK : host, port) : IN_PROCESS_ADDRESS;
  return new RunningServer(engine, endpoints, `mongodb://${address}/`, port);
}
