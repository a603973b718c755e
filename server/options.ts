export interface ServerOptions {
  /** The TCP port. By default, a free one. */
  port?: number;
  /** The address to bind. By default, 127.0.0.1. */
  host?: string;
  /** `false` opens no port: the server is then reached through `client()` alone. */
  listen?: boolean;
  /** Acts as a standalone server, which has no transactions or change streams. */
  standalone?: boolean;
  /** The name of the one-member replica set. By default, `rs0`. */
  replicaSet?: string;
}

/** What `typeof` may say of each option. */
const OPTION_TYPES: Record<keyof ServerOptions, readonly string[]> = {
  port: ['number'],
  host: ['string'],
  listen: ['boolean'],
  standalone: ['boolean'],
  replicaSet: ['string'],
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
  if (options.standalone && options.replicaSet !== undefined) {
    throw new TypeError("The server options 'standalone' and 'replicaSet' exclude each other");
  }
  if (options.listen === false && (options.port !== undefined || options.host !== undefined)) {
    throw new TypeError("The server options 'port' and 'host' need 'listen'");
  }
}
