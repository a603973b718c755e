import { ReadConcern } from '../concerns/read-concern.ts';
import { ReadPreference } from '../concerns/read-preference.ts';
import { WriteConcern } from '../concerns/write-concern.ts';
import { MongoParseError } from '../errors/errors.ts';
import { OPTION_TYPES, type UriOptions } from './option-table.ts';
import type { UriParts } from './syntax.ts';

type OptionName = keyof UriOptions;

/** Something in a connection string that is not quite right. */
export interface UriWarning {
  message: string;
  /** Whether the option was left out because of it. `MongoClient` refuses such a string. */
  ignored: boolean;
}

const NAMES = new Map(Object.keys(OPTION_TYPES).map((name) => [name.toLowerCase(), name as OptionName]));

const OLD_NAMES = new Map<string, OptionName>([
  ['wtimeout', 'wtimeoutMS'],
  ['j', 'journal'],
  ['sslinvalidhostnameallowed', 'tlsAllowInvalidHostnames'],
]);

/** Of each list, a URI may have one. */
const EXCLUSIVE: OptionName[][] = [
  ['tlsInsecure', 'tlsAllowInvalidHostnames'],
  ['tlsInsecure', 'tlsAllowInvalidCertificates', 'tlsDisableOCSPEndpointCheck', 'tlsDisableCertificateRevocationCheck'],
];

/** The table's name for an option, however it is cased. */
export const optionNamed = (name: string): OptionName | undefined => NAMES.get(name.toLowerCase());

export function readOptions(pairs: UriParts['pairs']): { options: UriOptions; warnings: UriWarning[] } {
  const options: Record<string, unknown> = {};
  const warnings: UriWarning[] = [];
  for (const [given, text] of pairs) {
    const newName = OLD_NAMES.get(given.toLowerCase());
    const name = newName ?? optionNamed(given);
    if (!name) {
      warnings.push({ message: `The option ${given} is not supported`, ignored: true });
      continue;
    }
    if (newName) {
      warnings.push({ message: `The option ${given} is now called ${name}`, ignored: false });
      if (pairs.some(([other]) => optionNamed(other) === name)) continue;
    }
    const type = OPTION_TYPES[name];
    const value = type.fromText(text);
    if (!type.accepts(value)) {
      // To log in against another database than the one meant is worse than a warning.
      if (name === 'authSource') throw new MongoParseError('authSource cannot be empty');
      warnings.push({ message: `${name} must be ${type.expected}`, ignored: true });
    } else if (name === 'readPreferenceTags') {
      options[name] = [...((options[name] as unknown[]) ?? []), ...(value as unknown[])];
    } else {
      if (name in options) {
        const message = `The option ${name} is given more than once`;
        if (name.startsWith('proxy')) throw new MongoParseError(message);
        warnings.push({ message, ignored: false });
      }
      options[name] = value;
    }
  }
  return { options, warnings };
}

/** Refuses options that contradict each other or the hosts. `isSrv` is whether the URI's scheme is `mongodb+srv`. */
export function checkConsistency(options: UriOptions, hostCount: number, isSrv: boolean): void {
  const has = (name: OptionName): boolean => options[name] !== undefined;
  const refuse = (condition: unknown, message: string): void => {
    if (condition) throw new MongoParseError(message);
  };
  for (const names of EXCLUSIVE) {
    const given = names.filter(has);
    refuse(given.length > 1, `${given.join(' and ')} cannot be used together`);
  }
  const { directConnection, loadBalanced, replicaSet, minPoolSize = 0, maxPoolSize } = options;
  refuse(has('tls') && has('ssl') && options.tls !== options.ssl, 'tls and ssl must agree');
  refuse(directConnection && (isSrv || hostCount > 1), 'directConnection needs exactly one host, and no SRV look-up');
  refuse(loadBalanced && hostCount > 1, 'loadBalanced needs exactly one host');
  refuse(loadBalanced && (directConnection || replicaSet), 'loadBalanced excludes directConnection and replicaSet');
  refuse(!isSrv && (has('srvMaxHosts') || has('srvServiceName')), 'srvMaxHosts and srvServiceName need mongodb+srv');
  refuse(options.srvMaxHosts && (replicaSet || loadBalanced), 'srvMaxHosts excludes replicaSet and loadBalanced');
  refuse(!has('proxyHost') && (has('proxyPort') || has('proxyUsername')), 'The proxy options need proxyHost');
  refuse(has('proxyUsername') !== has('proxyPassword'), 'proxyUsername and proxyPassword go together');
  refuse(maxPoolSize && minPoolSize > maxPoolSize, 'minPoolSize cannot exceed maxPoolSize');
}

export function readConcernOf({ readConcernLevel }: UriOptions): ReadConcern | undefined {
  return readConcernLevel === undefined ? undefined : new ReadConcern(readConcernLevel);
}

export function writeConcernOf({ w, wtimeoutMS, journal, safe }: UriOptions): WriteConcern | undefined {
  if ((w ?? wtimeoutMS ?? journal) !== undefined) return new WriteConcern(w, wtimeoutMS, journal);
  return safe === undefined ? undefined : new WriteConcern(safe ? 1 : 0);
}

export function readPreferenceOf(options: UriOptions): ReadPreference | undefined {
  const { readPreference, readPreferenceTags, maxStalenessSeconds } = options;
  if ((readPreference ?? readPreferenceTags ?? maxStalenessSeconds) === undefined) return undefined;
  return new ReadPreference(readPreference ?? 'primary', readPreferenceTags, { maxStalenessSeconds });
}
