// The flags of `mongolet` and `mongolet run`, and the server options that they stand for.
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import type { ServerOptions } from '../options.ts';
import { SEED_FLAGS } from './seed-flags.ts';

const MAX_PORT = 65_535;
const TEXT = { type: 'string' } as const;
const SWITCH = { type: 'boolean' } as const;

export const FLAGS = {
  port: TEXT,
  host: TEXT,
  socket: TEXT,
  dbpath: TEXT,
  standalone: SWITCH,
  'replica-set': TEXT,
  auth: SWITCH,
  username: TEXT,
  password: TEXT,
  'tls-cert': TEXT,
  'tls-key': TEXT,
  'tls-ca': TEXT,
  'random-seed': TEXT,
  'require-indexes': SWITCH,
  'shuffle-unsorted': SWITCH,
  'max-memory': TEXT,
  log: SWITCH,
  help: { ...SWITCH, short: 'h' },
  version: { ...SWITCH, short: 'v' },
  ...SEED_FLAGS,
} as const;

export type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'];

/** A mistake in the command line. */
export class UsageError extends Error {}

export const parseFlags = (args: string[]): Flags => parsing(() => parseArgs({ args, options: FLAGS }).values);

/** Turns a complaint of `parseArgs` into a `UsageError`. */
export function parsing<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    // Node.js quotes a stray argument, which may be a URI with a password, and goes on over several lines.
    throw new UsageError((error as Error).message.replace(/(?<=:\/\/).*@/s, '****@').split(/\.\s/)[0]);
  }
}

export const portOf = (flags: Flags): number | undefined => integerOf(flags, 'port', MAX_PORT);

function integerOf(flags: Flags, name: 'port' | 'random-seed' | 'max-memory', most: number): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  throw new UsageError(`--${name} takes a whole number from 0 to ${most}, not '${text}'`);
}

function authOf(flags: Flags): ServerOptions['auth'] {
  const { auth, username, password = process.env.MONGOLET_PASSWORD } = flags;
  if (username === undefined && flags.password !== undefined) throw new UsageError('--password needs --username');
  if (username === undefined) return auth;
  if (!password) throw new UsageError('--username needs --password, or the variable MONGOLET_PASSWORD');
  return { username, password };
}

function tlsOf({ 'tls-cert': cert, 'tls-key': key, 'tls-ca': ca }: Flags): ServerOptions['tls'] {
  if ((cert ?? key ?? ca) === undefined) return undefined;
  if (cert === undefined) throw new UsageError('--tls-key and --tls-ca need --tls-cert');
  return {
    cert: fs.readFileSync(cert),
    key: fs.readFileSync(key ?? cert),
    ca: ca === undefined ? undefined : fs.readFileSync(ca),
    passphrase: process.env.MONGOLET_TLS_PASSPHRASE,
  };
}

/** All but those of the seed. */
export function optionsOf(flags: Flags, defaultPort: number): ServerOptions {
  const { host, socket, standalone } = flags;
  return {
    port: portOf(flags) ?? (socket === undefined ? defaultPort : undefined),
    host,
    socket,
    standalone,
    dbPath: flags.dbpath,
    replicaSet: flags['replica-set'],
    auth: authOf(flags),
    tls: tlsOf(flags),
    randomSeed: integerOf(flags, 'random-seed', Number.MAX_SAFE_INTEGER),
    maxMemory: integerOf(flags, 'max-memory', Number.MAX_SAFE_INTEGER),
    requireIndexes: flags['require-indexes'],
    shuffleUnsorted: flags['shuffle-unsorted'],
  };
}
