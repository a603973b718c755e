import type { SeedOptions, SeedSource } from '../fixtures/seed/options.ts';
import type { RootUser } from './root-user.ts';

/** Certificates and keys are PEM text, not file names. */
export interface TlsOptions {
  /** The server's certificate, followed by any intermediate ones. */
  cert: string | Buffer;
  key: string | Buffer;
  /** For an encrypted key. */
  passphrase?: string;
  /** If given, every client must show a certificate that this authority signed. */
  ca?: string | Buffer;
}

export interface ServerOptions {
  /** The TCP port. By default, a free one. */
  port?: number;
  /** The address to bind. By default, 127.0.0.1. */
  host?: string;
  /** The path of a Unix socket to listen on, instead of a TCP port. Drivers need it to end in `.sock`. */
  socket?: string;
  /** Accepts only TLS on the TCP port, with this certificate. */
  tls?: TlsOptions;
  /** `false` opens no port: the server is then reached through `client()` alone. */
  listen?: boolean;
  /**
   * Turns authentication on. With a name and password, that `root` user exists from the start. With `true`, there is
   * no user, and a local client may create the first.
   */
  auth?: boolean | RootUser;
  /** Acts as a standalone server, which has no transactions or change streams. */
  standalone?: boolean;
  /** The name of the one-member replica set. By default, `rs0`. */
  replicaSet?: string;
  /** Writes are refused once the process has this many bytes in use. By default, 60% of the heap that V8 allows. */
  maxMemory?: number;
  /** Data that is loaded before the server listens: objects, a file, a folder, or a list of those. */
  seed?: SeedSource;
  /** How to read `seed`. */
  seedOptions?: SeedOptions;
  /** A folder that keeps the data across restarts. `seed` is loaded only while the folder is new. */
  dbPath?: string;
  /** An integer that fixes `$rand`, `$sample`, shuffles, and the ids that the server and its `client()` generate. */
  randomSeed?: number;
  /** Fails a query whose filter no index serves, with code 291. */
  requireIndexes?: boolean;
  /** Shuffles each order that MongoDB does not promise. */
  shuffleUnsorted?: boolean;
}

/** Where a fork listens. All else it takes from its parent. */
export type ForkOptions = Pick<ServerOptions, 'port' | 'socket' | 'listen'>;

/**
 * A fork listens as its parent does, on a free port. The fork of a server on a Unix socket opens no port unasked.
 * @internal
 */
export function optionsOfFork(parent: ServerOptions, given: ForkOptions): ServerOptions {
  const unknown = Object.keys(given).find((name) => !['port', 'socket', 'listen'].includes(name));
  if (unknown !== undefined) throw new TypeError(`Unknown fork option '${unknown}'`);
  const { host, tls, auth, standalone, replicaSet, requireIndexes, shuffleUnsorted, maxMemory } = parent;
  const hasPort = parent.listen !== false && parent.socket === undefined;
  const { port, socket, listen = hasPort || port !== undefined || socket !== undefined } = given;
  const tcp = listen && socket === undefined ? { host, tls } : {};
  return { ...tcp, port, socket, listen, auth, standalone, replicaSet, requireIndexes, shuffleUnsorted, maxMemory };
}

/** What `typeof` may say of each option. */
const OPTION_TYPES: Record<keyof ServerOptions, readonly string[]> = {
  port: ['number'],
  host: ['string'],
  socket: ['string'],
  tls: ['object'],
  listen: ['boolean'],
  auth: ['boolean', 'object'],
  standalone: ['boolean'],
  replicaSet: ['string'],
  maxMemory: ['number'],
  seed: ['string', 'object'],
  seedOptions: ['object'],
  dbPath: ['string'],
  randomSeed: ['number'],
  requireIndexes: ['boolean'],
  shuffleUnsorted: ['boolean'],
};

/** Refuses a misspelt or mistyped option, which would otherwise be ignored. */
export function checkOptions(options: ServerOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, name)) throw new TypeError(`Unknown server option '${name}'`);
    const types = OPTION_TYPES[name as keyof ServerOptions];
    if (value !== undefined && !types.includes(typeof value)) {
      throw new TypeError(`The server option '${name}' must be of type ${types.join(' or ')}`);
    }
  }
  // An empty host would bind every address, and an empty path is the working folder.
  const empty = (['host', 'dbPath', 'replicaSet'] as const).find((name) => options[name] === '');
  if (empty !== undefined) throw new TypeError(`The server option '${empty}' cannot be empty`);
  if (options.standalone && options.replicaSet !== undefined) {
    throw new TypeError("The server options 'standalone' and 'replicaSet' exclude each other");
  }
  const tcpOption = (['port', 'host', 'tls'] as const).find((name) => options[name] !== undefined);
  if (options.listen === false && (tcpOption ?? options.socket) !== undefined) {
    throw new TypeError(`The server option '${tcpOption ?? 'socket'}' needs 'listen'`);
  }
  if (options.socket !== undefined && tcpOption !== undefined) {
    throw new TypeError(`The server options 'socket' and '${tcpOption}' exclude each other`);
  }
  if (options.socket?.endsWith('.sock') === false) throw new TypeError("The server option 'socket' must end in .sock");
  if (options.maxMemory !== undefined && !(options.maxMemory > 0)) {
    throw new TypeError("The server option 'maxMemory' must be a positive number of bytes");
  }
  if (options.seedOptions !== undefined && options.seed === undefined) {
    throw new TypeError("The server option 'seedOptions' needs 'seed'");
  }
  if (!Number.isSafeInteger(options.randomSeed ?? 0))
    throw new TypeError("The server option 'randomSeed' must be an integer");
  if (typeof options.auth === 'object') checkMembers('auth', options.auth, ['username', 'password']);
  if (options.tls !== undefined) checkMembers('tls', options.tls, ['cert', 'key'], ['passphrase', 'ca']);
}

function checkMembers(option: string, given: object | null, needed: string[], optional: string[] = []): void {
  const members = new Map(Object.entries(given ?? {}));
  const unknown = [...members.keys()].find((name) => !needed.includes(name) && !optional.includes(name));
  if (unknown !== undefined) throw new TypeError(`Unknown server option '${option}.${unknown}'`);
  const missing = needed.find((name) => !members.get(name));
  if (missing !== undefined) throw new TypeError(`The server option '${option}' needs '${missing}'`);
}
