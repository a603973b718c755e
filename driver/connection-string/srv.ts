import type * as Dns from 'node:dns';
import { MongoAPIError, MongoNetworkError, MongoParseError } from '../errors/errors.ts';
import { load } from '../wire/load.ts';
import type { UriOptions } from './option-table.ts';
import { readOptions } from './options.ts';
import { parsePairs } from './syntax.ts';

/** What `mongodb+srv` needs of DNS. `node:dns/promises` and its `Resolver` both fit. */
export interface DnsClient {
  resolveSrv(name: string): Promise<{ name: string; port: number }[]>;
  resolveTxt(name: string): Promise<string[][]>;
}

const TXT_OPTIONS = ['authSource', 'replicaSet', 'loadBalanced'];

export const systemDns = (): DnsClient => load<typeof Dns>('node:dns').promises;

/** The records, or none if DNS says that there are none. */
async function lookUp<Record>(name: string, query: (name: string) => Promise<Record[]>): Promise<Record[]> {
  try {
    return await query(name);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENODATA' || code === 'ENOTFOUND') return [];
    throw new MongoNetworkError(`Cannot look up ${name}: ${message}`, { cause });
  }
}

/** An answer may name only hosts under the domain asked about, or a forged one could draw our credentials. */
function isInDomain(target: string, host: string): boolean {
  const labels = host.split('.');
  return target.endsWith(`.${labels.slice(labels.length < 3 ? 0 : 1).join('.')}`);
}

/** The addresses in a host's SRV records. `skipForeign` passes over one outside the domain, where it would throw. */
export async function lookUpHosts(
  dns: DnsClient,
  host: string,
  serviceName = 'mongodb',
  skipForeign = false,
): Promise<string[]> {
  const name = `_${serviceName}._tcp.${host}`;
  const addresses: string[] = [];
  for (const record of await lookUp(name, (query) => dns.resolveSrv(query))) {
    const target = record.name.toLowerCase().replace(/\.$/, '');
    if (isInDomain(target, host)) addresses.push(`${target}:${record.port}`);
    else if (!skipForeign) throw new MongoAPIError(`The SRV record ${target} is outside the domain of ${host}`);
  }
  if (addresses.length === 0) throw new MongoAPIError(`${name} has no SRV records`);
  return addresses;
}

export async function lookUpOptions(dns: DnsClient, host: string): Promise<UriOptions> {
  const records = await lookUp(host, (query) => dns.resolveTxt(query));
  if (records.length > 1) throw new MongoParseError(`${host} has more than one TXT record`);
  const { options, warnings } = readOptions(parsePairs(records[0]?.join('') ?? ''));
  if (warnings.length > 0 || Object.keys(options).some((name) => !TXT_OPTIONS.includes(name))) {
    throw new MongoParseError(`The TXT record of ${host} may set only ${TXT_OPTIONS.join(', ')}, to valid values`);
  }
  return options;
}

/** Up to `limit` of the addresses, at random. A limit of 0 is none. */
export function sample(addresses: readonly string[], limit = 0): string[] {
  const kept = [...addresses];
  while (limit > 0 && kept.length > limit) kept.splice(Math.floor(Math.random() * kept.length), 1);
  return kept;
}
