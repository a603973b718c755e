import type { ReadConcern } from '../concerns/read-concern.ts';
import type { ReadPreference } from '../concerns/read-preference.ts';
import type { WriteConcern } from '../concerns/write-concern.ts';
import { normalizeAddress } from './address.ts';
import { credentialsOf, type MongoCredentials } from './credentials.ts';
import type { UriOptions } from './option-table.ts';
import {
  checkConsistency,
  readConcernOf,
  readOptions,
  readPreferenceOf,
  type UriWarning,
  writeConcernOf,
} from './options.ts';
import { conceal, SECRET_OPTIONS } from './secrets.ts';
import { type DnsClient, lookUpHosts, lookUpOptions, sample, systemDns } from './srv.ts';
import { parseUri, redactUri } from './syntax.ts';

/** What a connection string comes to once DNS has been asked. */
export interface ResolvedConnectionString {
  /** Each with its port. */
  hosts: string[];
  options: Readonly<UriOptions>;
}

/**
 * A parsed `mongodb://` or `mongodb+srv://` URI. Parsing does no I/O, and throws a `MongoParseError` for a string
 * that is invalid. Passwords can be read by name, but appear in no error, inspection or JSON.
 */
export class ConnectionString {
  readonly isSrvProtocol: boolean;
  /** `host`, `host:port`, `[IPv6]:port` or a socket's path. For `mongodb+srv`, the one name to look up. */
  readonly hosts: readonly string[];
  readonly username?: string;
  readonly database?: string;
  /** What follows the first dot of the path. */
  readonly collection?: string;
  /** The options that the string sets, typed, under their usual names. Defaults are not filled in. */
  readonly options: Readonly<UriOptions>;
  readonly credentials?: MongoCredentials;
  readonly readConcern?: ReadConcern;
  readonly writeConcern?: WriteConcern;
  readonly readPreference?: ReadPreference;
  readonly warnings: readonly UriWarning[];

  readonly #text: string;
  readonly #password?: string;
  readonly #options: UriOptions;
  readonly #dnsClient?: DnsClient;

  constructor(uri: string, dnsClient?: DnsClient) {
    const parts = parseUri(uri);
    const { options, warnings } = readOptions(parts.pairs);
    checkConsistency(options, parts.hosts.length, parts.isSrv);
    if (options.ssl !== undefined) options.tls = options.ssl;
    this.#text = uri;
    this.#password = parts.password;
    this.#options = options;
    this.#dnsClient = dnsClient;
    this.isSrvProtocol = parts.isSrv;
    this.hosts = parts.hosts;
    this.username = parts.username;
    this.database = parts.database;
    this.collection = parts.collection;
    this.options = Object.freeze(conceal({ ...options }, SECRET_OPTIONS));
    this.credentials = credentialsOf(parts, options, !warnings.some(({ ignored }) => ignored));
    this.readConcern = readConcernOf(options);
    this.writeConcern = writeConcernOf(options);
    this.readPreference = readPreferenceOf(options);
    this.warnings = warnings;
  }

  get password(): string | undefined {
    return this.#password;
  }

  /** The text as it was given, passwords and all. */
  get connectionString(): string {
    return this.#text;
  }

  get dnsClient(): DnsClient | undefined {
    return this.#dnsClient;
  }

  /** For `mongodb+srv`, looks up the hosts and the TXT record's options, which the string's own override. */
  async resolve(): Promise<ResolvedConnectionString> {
    if (!this.isSrvProtocol) return { hosts: this.hosts.map(normalizeAddress), options: this.options };
    const { hosts, options } = await resolveSrv(this.#dnsClient ?? systemDns(), this.hosts[0], this.#options);
    return { hosts, options: conceal(options, SECRET_OPTIONS) };
  }

  /** Whether two strings mean the same, whatever the case, escaping and order of their hosts and options. */
  equals(other: ConnectionString): boolean {
    return typeof other === 'object' && other !== null && #text in other && this.#meaning() === other.#meaning();
  }

  /** A 32-bit number that is the same for equal strings. Passwords have no part in it. */
  hashCode(): number {
    const text = JSON.stringify([this.hosts.map(normalizeAddress).sort(), this.username, this.database]);
    return [...text].reduce((hash, character) => (hash * 31 + character.codePointAt(0)!) | 0, 0);
  }

  /** The text with its passwords starred out. */
  toString(): string {
    return redactUri(this.#text);
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `ConnectionString(${this.toString()})`;
  }

  /** @internal Every option, secrets included. */
  revealOptions(): UriOptions {
    return { ...this.#options };
  }

  #meaning(): string {
    const { ssl, ...options } = this.#options;
    const hosts = this.hosts.map(normalizeAddress).sort();
    const parts = [this.isSrvProtocol, hosts, this.username, this.#password, this.database, this.collection, options];
    const sortKeys = (_: string, value: unknown): unknown =>
      typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value).sort() : value;
    return JSON.stringify(parts, sortKeys);
  }
}

/** Completes the options that the user gave with what DNS says of `host`. */
export async function resolveSrv<Options extends UriOptions>(
  dns: DnsClient,
  host: string,
  given: Options,
): Promise<{ hosts: string[]; options: Options }> {
  const [hosts, fromTxt] = await Promise.all([lookUpHosts(dns, host, given.srvServiceName), lookUpOptions(dns, host)]);
  const options = { tls: true, ...fromTxt, ...given };
  checkConsistency(options, hosts.length, true);
  return { hosts: sample(hosts, options.srvMaxHosts), options };
}
