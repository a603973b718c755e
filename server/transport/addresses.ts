import { isLoopback } from '../commands/client.ts';

/** The name that an in-process client knows the server by. `.invalid` never resolves. */
export const IN_PROCESS_ADDRESS = 'mongolet.invalid:27017';

/** A socket that is bound to IPv6 shows an IPv4 peer as `::ffff:a.b.c.d`. */
export const plainIp = (ip = ''): string => ip.replace(/^::ffff:(?=\d+\.)/, '');

export function formatAddress(host: string, port = 0): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** What to tell whoever opens a server to other machines with no authentication. */
export function exposureWarning(boundIp: string, authenticates: boolean): string | undefined {
  if (authenticates || isLoopback(plainIp(boundIp))) return undefined;
  return `Mongolet is listening on ${boundIp} without authentication: anyone who can reach it can read and change its data. Set the 'auth' option.`;
}
