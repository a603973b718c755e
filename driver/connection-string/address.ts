import { MongoParseError } from '../errors/errors.ts';

export const DEFAULT_PORT = 27017;

export interface TcpAddress {
  /** Without the brackets of an IPv6 address. */
  host: string;
  port?: number;
}

export const isSocketPath = (address: string): boolean => address.endsWith('.sock') && address.includes('/');

/** Errors do not quote the text: in a mistyped URI it may be part of a password. */
export function parseTcpAddress(address: string): TcpAddress {
  const parts = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([^\s:[\]/@%?\0]+))(?::(\d+))?$/i.exec(address);
  if (!parts) throw new MongoParseError('A host must be a name, an IP address or a socket path, with an optional port');
  const host = (parts[1] ?? parts[2]).toLowerCase();
  if (parts[3] === undefined) return { host };
  const port = Number(parts[3]);
  if (port < 1 || port > 65535) throw new MongoParseError('A port must be from 1 to 65535');
  return { host, port };
}

export function formatTcpAddress({ host, port }: TcpAddress): string {
  return (host.includes(':') ? `[${host}]` : host) + (port === undefined ? '' : `:${port}`);
}

/** The one spelling by which the topology knows a server: lower case, with its port. */
export function normalizeAddress(address: string): string {
  if (isSocketPath(address)) return address;
  return formatTcpAddress({ port: DEFAULT_PORT, ...parseTcpAddress(address) });
}
