import { ReadPreferenceMode, type TagSet } from '../concerns/read-preference.ts';
import type { W } from '../concerns/write-concern.ts';
import type { CompressorName } from '../wire/compression.ts';

export const AUTH_MECHANISMS = [
  'DEFAULT',
  'SCRAM-SHA-1',
  'SCRAM-SHA-256',
  'PLAIN',
  'MONGODB-X509',
  'GSSAPI',
  'MONGODB-OIDC',
  'MONGODB-AWS',
  'MONGODB-CR',
] as const;
export type AuthMechanism = (typeof AUTH_MECHANISMS)[number];

const UUID_REPRESENTATIONS = ['unspecified', 'standard', 'javaLegacy', 'csharpLegacy', 'pythonLegacy'] as const;
export type UuidRepresentation = (typeof UUID_REPRESENTATIONS)[number];

/** The options that a connection string can hold. docs/connection-string.md describes each. */
export interface UriOptions {
  appName?: string;
  authMechanism?: AuthMechanism;
  authMechanismProperties?: Record<string, string>;
  authSource?: string;
  compressors?: Exclude<CompressorName, 'noop'>[];
  connectTimeoutMS?: number;
  directConnection?: boolean;
  enableOverloadRetargeting?: boolean;
  gssapiServiceName?: string;
  heartbeatFrequencyMS?: number;
  journal?: boolean;
  loadBalanced?: boolean;
  localThresholdMS?: number;
  maxAdaptiveRetries?: number;
  maxConnecting?: number;
  maxIdleTimeMS?: number;
  maxLifeTimeMS?: number;
  maxPoolSize?: number;
  maxStalenessSeconds?: number;
  minPoolSize?: number;
  proxyHost?: string;
  proxyPassword?: string;
  proxyPort?: number;
  proxyUsername?: string;
  readConcernLevel?: string;
  readPreference?: ReadPreferenceMode;
  readPreferenceTags?: TagSet[];
  replicaSet?: string;
  retryReads?: boolean;
  retryWrites?: boolean;
  safe?: boolean;
  serverMonitoringMode?: 'auto' | 'poll' | 'stream';
  serverSelectionTimeoutMS?: number;
  serverSelectionTryOnce?: boolean;
  socketTimeoutMS?: number;
  srvMaxHosts?: number;
  srvServiceName?: string;
  /** The older name of `tls`. */
  ssl?: boolean;
  timeoutMS?: number;
  tls?: boolean;
  tlsAllowInvalidCertificates?: boolean;
  tlsAllowInvalidHostnames?: boolean;
  tlsCAFile?: string;
  tlsCertificateKeyFile?: string;
  tlsCertificateKeyFilePassword?: string;
  tlsCRLFile?: string;
  tlsDisableCertificateRevocationCheck?: boolean;
  tlsDisableOCSPEndpointCheck?: boolean;
  tlsInsecure?: boolean;
  uuidRepresentation?: UuidRepresentation;
  w?: W;
  waitQueueTimeoutMS?: number;
  wtimeoutMS?: number;
  zlibCompressionLevel?: number;
}

/** How an option is read from a URI, and what a valid value is, there or in an options object. */
export interface OptionType {
  expected: string;
  fromText(text: string): unknown;
  accepts(value: unknown): boolean;
}

const text: OptionType = {
  expected: 'a string that is not empty',
  fromText: (value) => value,
  accepts: (value) => typeof value === 'string' && value !== '',
};

const boolean: OptionType = {
  expected: 'true or false',
  fromText: (value) => (/^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : undefined),
  accepts: (value) => typeof value === 'boolean',
};

const integer = (min: number, max = Number.MAX_SAFE_INTEGER): OptionType => ({
  expected: max === Number.MAX_SAFE_INTEGER ? `an integer of at least ${min}` : `an integer from ${min} to ${max}`,
  fromText: (value) => (/^-?\d+$/.test(value) ? Number(value) : undefined),
  accepts: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
});
const count = integer(0);

const oneOf = (names: readonly string[]): OptionType => ({
  expected: `one of ${names.join(', ')}`,
  fromText: (value) => names.find((name) => name.toLowerCase() === value.toLowerCase()),
  accepts: (value) => names.includes(value as string),
});

const listOf = (item: OptionType, split: (text: string) => string[]): OptionType => ({
  expected: `a list, each item ${item.expected}`,
  fromText: (value) => split(value).map(item.fromText),
  accepts: (value) => Array.isArray(value) && value.every(item.accepts),
});

const keyValuePairs: OptionType = {
  expected: 'key:value pairs',
  fromText(value) {
    const pairs = value === '' ? [] : value.split(',').map((pair) => /^([^:]+):(.*)$/s.exec(pair));
    if (pairs.includes(null)) return undefined;
    return Object.fromEntries(pairs.map((pair) => [pair![1].trim(), pair![2].trim()]));
  },
  accepts: (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
};

const mechanism = oneOf(AUTH_MECHANISMS);

export const OPTION_TYPES: Record<keyof UriOptions, OptionType> = {
  appName: {
    ...text,
    expected: 'a string of at most 128 bytes',
    accepts: (value) => typeof value === 'string' && Buffer.byteLength(value) <= 128,
  },
  authMechanism: { ...mechanism, fromText: (value) => mechanism.fromText(value.replace(/^MONGO-/i, 'MONGODB-')) },
  authMechanismProperties: keyValuePairs,
  authSource: text,
  compressors: listOf(oneOf(['snappy', 'zlib', 'zstd']), (value) => value.split(',')),
  connectTimeoutMS: count,
  directConnection: boolean,
  enableOverloadRetargeting: boolean,
  gssapiServiceName: text,
  heartbeatFrequencyMS: integer(1),
  journal: boolean,
  loadBalanced: boolean,
  localThresholdMS: count,
  maxAdaptiveRetries: count,
  maxConnecting: integer(1),
  maxIdleTimeMS: count,
  maxLifeTimeMS: count,
  maxPoolSize: count,
  maxStalenessSeconds: integer(-1),
  minPoolSize: count,
  proxyHost: text,
  proxyPassword: text,
  proxyPort: integer(0, 65535),
  proxyUsername: text,
  readConcernLevel: text,
  readPreference: oneOf(Object.keys(ReadPreferenceMode)),
  readPreferenceTags: listOf(keyValuePairs, (value) => [value]),
  replicaSet: text,
  retryReads: boolean,
  retryWrites: boolean,
  safe: boolean,
  serverMonitoringMode: oneOf(['auto', 'poll', 'stream']),
  serverSelectionTimeoutMS: count,
  serverSelectionTryOnce: boolean,
  socketTimeoutMS: count,
  srvMaxHosts: count,
  srvServiceName: text,
  ssl: boolean,
  timeoutMS: count,
  tls: boolean,
  tlsAllowInvalidCertificates: boolean,
  tlsAllowInvalidHostnames: boolean,
  tlsCAFile: text,
  tlsCertificateKeyFile: text,
  tlsCertificateKeyFilePassword: text,
  tlsCRLFile: text,
  tlsDisableCertificateRevocationCheck: boolean,
  tlsDisableOCSPEndpointCheck: boolean,
  tlsInsecure: boolean,
  uuidRepresentation: oneOf(UUID_REPRESENTATIONS),
  w: {
    expected: 'a number of members or a name',
    fromText: (value) => count.fromText(value) ?? value,
    accepts: (value) => count.accepts(value) || text.accepts(value),
  },
  waitQueueTimeoutMS: count,
  wtimeoutMS: count,
  zlibCompressionLevel: integer(-1, 9),
};
