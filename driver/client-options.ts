import type { LookupFunction } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { ReadConcern, type ReadConcernLike } from './concerns/read-concern.ts';
import { ReadPreference, type ReadPreferenceLike } from './concerns/read-preference.ts';
import { WriteConcern, type WriteConcernSettings } from './concerns/write-concern.ts';
import type { ConnectionString } from './connection-string/connection-string.ts';
import { credentialsOf, type MongoCredentials } from './connection-string/credentials.ts';
import { OPTION_TYPES, type UriOptions } from './connection-string/option-table.ts';
import {
  checkConsistency,
  optionNamed,
  readConcernOf,
  readPreferenceOf,
  writeConcernOf,
} from './connection-string/options.ts';
import { conceal, SECRET_OPTIONS } from './connection-string/secrets.ts';
import type { DnsClient } from './connection-string/srv.ts';
import { MongoCompatibilityError, MongoParseError } from './errors/errors.ts';
import { refuseUnknown } from './known-options.ts';
import { LOGGING_OPTION_NAMES, type LoggingOptions, logsCommands } from './logging.ts';
import { BSON_OPTION_NAMES, type BSONSerializeOptions } from './transport/serializer.ts';

export const ServerApiVersion = Object.freeze({ v1: '1' } as const);
export type ServerApiVersion = (typeof ServerApiVersion)[keyof typeof ServerApiVersion];

/** Declares a version of MongoDB's Stable API on every command. */
export interface ServerApi {
  version: ServerApiVersion;
  strict?: boolean;
  deprecationErrors?: boolean;
}

/** Makes the `_id` of a document that has none. */
export interface PkFactory {
  createPk(): unknown;
}

/** The options of `tls.connect` that a client passes on. */
export const TLS_OPTION_NAMES = [
  'ca',
  'cert',
  'checkServerIdentity',
  'ciphers',
  'crl',
  'ecdhCurve',
  'key',
  'minVersion',
  'passphrase',
  'pfx',
  'rejectUnauthorized',
  'secureContext',
  'servername',
] as const;

type TlsOptions = Pick<ConnectionOptions, (typeof TLS_OPTION_NAMES)[number]>;

/** Every option of a connection string, which these override, and some that a string cannot hold. */
export interface MongoClientOptions
  extends Omit<UriOptions, 'readPreference'>, BSONSerializeOptions, LoggingOptions, TlsOptions {
  auth?: { username?: string; password?: string };
  readPreference?: ReadPreferenceLike;
  readConcern?: ReadConcernLike;
  writeConcern?: WriteConcernSettings;
  /** Emits `commandStarted`, `commandSucceeded` and `commandFailed`. */
  monitorCommands?: boolean;
  serverApi?: ServerApi | ServerApiVersion;
  /** A library that wraps the driver, to be named in the server's log. */
  driverInfo?: { name?: string; version?: string; platform?: string };
  /** Answers the look-ups of `mongodb+srv`. */
  dnsClient?: DnsClient;
  /** Resolves host names, in place of `dns.lookup`. */
  lookup?: LookupFunction;
  family?: 4 | 6;
  pkFactory?: PkFactory;
  /** Leaves it to the server to make a missing `_id`. */
  forceServerObjectId?: boolean;
  /** The least time between two checks of one server. */
  minHeartbeatFrequencyMS?: number;
}

const OBJECT_ONLY_OPTIONS = new Set<string>([
  ...['auth', 'readPreference', 'readConcern', 'writeConcern', 'monitorCommands', 'serverApi', 'driverInfo'],
  ...['dnsClient', 'lookup', 'family', 'pkFactory', 'forceServerObjectId', 'minHeartbeatFrequencyMS'],
  ...TLS_OPTION_NAMES,
  ...BSON_OPTION_NAMES,
  ...LOGGING_OPTION_NAMES,
]);

const DEFAULTS = {
  connectTimeoutMS: 30_000,
  heartbeatFrequencyMS: 10_000,
  localThresholdMS: 15,
  maxAdaptiveRetries: 2,
  maxConnecting: 2,
  maxIdleTimeMS: 0,
  maxLifeTimeMS: 0,
  maxPoolSize: 100,
  minHeartbeatFrequencyMS: 500,
  minPoolSize: 0,
  retryReads: true,
  retryWrites: true,
  serverSelectionTimeoutMS: 30_000,
  socketTimeoutMS: 0,
  waitQueueTimeoutMS: 0,
};

/** What the user set, in the string or beside it. */
export type GivenOptions = UriOptions & Omit<MongoClientOptions, 'readPreference'> & { preference?: ReadPreference };

type Resolved = 'readPreference' | 'readConcern' | 'writeConcern' | 'serverApi' | 'auth' | keyof typeof DEFAULTS;

/** A client's options, with the defaults filled in. */
export type MongoOptions = Readonly<
  Omit<MongoClientOptions, Resolved> &
    typeof DEFAULTS & {
      hosts: readonly string[];
      /** The name that `mongodb+srv` looks up. */
      srvHost?: string;
      dbName: string;
      credentials?: MongoCredentials;
      readPreference: ReadPreference;
      readConcern?: ReadConcern;
      writeConcern?: WriteConcern;
      serverApi?: ServerApi;
    }
>;

/** Lays the options object over the string's options, and refuses any option that would otherwise be ignored. */
export function mergeOptions(uri: ConnectionString, overrides: MongoClientOptions): GivenOptions {
  for (const { message, ignored } of uri.warnings) {
    if (ignored) throw new MongoParseError(message);
    process.emitWarning(message, 'MongoParseWarning');
  }
  const { ssl, ...options }: Record<string, unknown> = { ...uri.revealOptions() };
  for (const [given, value] of Object.entries(overrides)) {
    if (value === undefined) continue;
    if (given === 'readPreference' && typeof value === 'object') {
      options.preference = ReadPreference.from(value);
    } else if (OBJECT_ONLY_OPTIONS.has(given)) {
      options[given] = value;
    } else {
      const name = optionNamed(given);
      if (!name) throw new MongoParseError(`The option ${given} is not supported`);
      const type = OPTION_TYPES[name];
      const parsed = typeof value === 'string' ? type.fromText(value) : value;
      if (!type.accepts(parsed)) throw new MongoParseError(`${name} must be ${type.expected}`);
      options[name] = parsed;
    }
  }
  if (overrides.ssl !== undefined && overrides.tls === undefined) options.tls = options.ssl;
  checkConsistency(options, uri.hosts.length, uri.isSrvProtocol);
  return options;
}

function checkAttainable({ tlsDisableOCSPEndpointCheck, heartbeatFrequencyMS, ...options }: MongoOptions): void {
  if (tlsDisableOCSPEndpointCheck === false) {
    throw new MongoCompatibilityError(
      'tlsDisableOCSPEndpointCheck=false is not supported: Node.js asks no OCSP server',
    );
  }
  if (heartbeatFrequencyMS < options.minHeartbeatFrequencyMS) {
    throw new MongoParseError(`heartbeatFrequencyMS must be at least ${options.minHeartbeatFrequencyMS}`);
  }
  if (options.serverApi && options.serverApi.version !== ServerApiVersion.v1) {
    throw new MongoParseError(`The only serverApi version is '${ServerApiVersion.v1}'`);
  }
}

/** A read preference given as an object takes the tags and staleness that it lacks from the other options. */
function preferenceOf({ preference, ...given }: GivenOptions): ReadPreference {
  if (!preference) return readPreferenceOf(given) ?? ReadPreference.primary;
  if (preference.mode === 'primary') return preference;
  const { mode, hedge, tags = given.readPreferenceTags, maxStalenessSeconds = given.maxStalenessSeconds } = preference;
  return new ReadPreference(mode, tags, { maxStalenessSeconds, hedge });
}

export function resolveOptions(uri: ConnectionString, given: GivenOptions, hosts: readonly string[]): MongoOptions {
  const { auth, preference, serverApi, readConcern, writeConcern, ...plain } = given;
  refuseUnknown(auth ?? {}, ['username', 'password'], 'auth');
  if (typeof serverApi === 'object') refuseUnknown(serverApi, ['version', 'strict', 'deprecationErrors'], 'serverApi');
  if (auth?.password && auth.username === undefined) throw new MongoParseError('auth has a password, but no username');
  const login = { ...(auth ?? { username: uri.username, password: uri.password }), database: uri.database };
  const inheritedWriteConcern = writeConcernOf(given);
  // A certificate that is named but not used would leave the connection in the clear.
  const impliesTls = Object.keys(plain).some((name) => /^(tls.+|ca|cert|key|pfx|secureContext)$/.test(name));
  const options: MongoOptions = {
    ...DEFAULTS,
    tls: uri.isSrvProtocol || impliesTls,
    dnsClient: uri.dnsClient,
    ...plain,
    monitorCommands: given.monitorCommands || logsCommands(given),
    hosts,
    srvHost: uri.isSrvProtocol ? uri.hosts[0] : undefined,
    dbName: uri.database ?? 'test',
    credentials: credentialsOf(login, given),
    readPreference: preferenceOf(given),
    readConcern: readConcern ? ReadConcern.from(readConcern) : readConcernOf(given),
    writeConcern: writeConcern
      ? WriteConcern.from({ ...inheritedWriteConcern, ...WriteConcern.from(writeConcern) })
      : inheritedWriteConcern,
    serverApi: typeof serverApi === 'string' ? { version: serverApi } : serverApi,
  };
  checkAttainable(options);
  return conceal(options, [...SECRET_OPTIONS, 'key', 'passphrase', 'pfx']);
}
