// Cuts a connection string into its parts. No message here quotes the text, since any part of a mistyped URI may be
// a piece of its password.
import { MongoParseError } from '../errors/errors.ts';
import { formatTcpAddress, isSocketPath, parseTcpAddress } from './address.ts';
import { OPTION_TYPES } from './option-table.ts';
import { REDACTED, SECRET_OPTIONS } from './secrets.ts';

export interface UriParts {
  isSrv: boolean;
  username?: string;
  password?: string;
  hosts: string[];
  database?: string;
  collection?: string;
  pairs: [name: string, value: string][];
}

const SHAPE = /^mongodb(\+srv)?:\/\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s;

function decode(text: string, part: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new MongoParseError(`A percent sign in the ${part} must be written as %25`);
  }
}

function parseUserInfo(userInfo: string): Pick<UriParts, 'username' | 'password'> {
  const [username, password, ...rest] = userInfo.split(':');
  if (rest.length > 0 || userInfo.includes('@')) {
    throw new MongoParseError('A colon or an at sign in a user name or password must be percent-encoded');
  }
  if (username === '') throw new MongoParseError('The user name is empty');
  return { username: decode(username, 'user name'), password: password && decode(password, 'password') };
}

function parseHosts(list: string, isSrv: boolean): string[] {
  const hosts = list.split(',').map((text) => decode(text, 'host'));
  if (isSrv && (hosts.length > 1 || parseTcpAddress(hosts[0]).port !== undefined)) {
    throw new MongoParseError('A mongodb+srv URI takes one host name and no port');
  }
  return hosts.map((host) => (isSocketPath(host) ? host : formatTcpAddress(parseTcpAddress(host))));
}

function parsePath(path: string): Pick<UriParts, 'database' | 'collection'> {
  if (path.includes('@')) throw new MongoParseError('A slash in a user name or password must be percent-encoded');
  const [database, ...collection] = decode(path, 'database name').split('.');
  if (/[/\\ "\0]/.test(database)) throw new MongoParseError('The database name has a character that none may have');
  return { database: database || undefined, collection: collection.join('.') || undefined };
}

/** Parses `name=value` pairs, as in a URI's query or a TXT record. */
export function parsePairs(query: string): UriParts['pairs'] {
  const pairs = query.split(/[&;]/).filter((pair) => pair !== '');
  return pairs.map((pair) => {
    const equals = pair.indexOf('=');
    if (equals < 1) throw new MongoParseError('Each option must have the form name=value');
    return [decode(pair.slice(0, equals), 'options'), decode(pair.slice(equals + 1), 'options')];
  });
}

export function parseUri(uri: string): UriParts {
  const parts = typeof uri === 'string' ? SHAPE.exec(uri) : null;
  if (!parts) throw new MongoParseError('A connection string must start with mongodb:// or mongodb+srv://');
  const [, srv, authority, path = '', query = ''] = parts;
  const at = authority.lastIndexOf('@');
  const pairs = parsePairs(query);
  if (pairs.some(([name]) => name.includes('@'))) {
    throw new MongoParseError('A question mark in a user name or password must be percent-encoded');
  }
  return {
    isSrv: srv !== undefined,
    ...(at >= 0 && parseUserInfo(authority.slice(0, at))),
    ...parsePath(path),
    hosts: parseHosts(authority.slice(at + 1), srv !== undefined),
    pairs,
  };
}

/** A valid URI with its passwords starred out, and the value of any unknown option, such as `password`. */
export function redactUri(uri: string): string {
  const shown = Object.keys(OPTION_TYPES).filter((name) => !SECRET_OPTIONS.includes(name));
  const isSecret = (given: string): boolean =>
    !shown.some((name) => name.toLowerCase() === decodeURIComponent(given).toLowerCase());
  return uri
    .replace(/^([^/]+\/\/[^:/?@]*:)[^/?@]*@/, `$1${REDACTED}@`)
    .replace(/\?.*/s, (query) =>
      query.replace(/(?<=^\?|[&;])([^=&;]+)=[^&;]*/g, (pair, name) => (isSecret(name) ? `${name}=${REDACTED}` : pair)),
    );
}
