// npm run test:clients -- [NAME...] [--uri URI]
// Installs and runs a small program for each real client. Without --uri it starts Mongolet.
import { randomBytes } from 'node:crypto';
import { parseArgs } from 'node:util';
import { MongoClient } from '../../driver/index.ts';
import { startServer } from '../../server/index.ts';
import { CLIENTS, type Client } from './clients.ts';
import { execute } from './execute.ts';

const INSTALL_SECONDS = 900;
const RUN_SECONDS = 120;

/** A way to connect: one column of the table. */
interface Mode {
  title: string;
  login?: { authMechanism: string; compressors: string };
}

const MODES: Mode[] = [
  { title: 'plain' },
  { title: 'SHA-1, zlib', login: { authMechanism: 'SCRAM-SHA-1', compressors: 'zlib' } },
  { title: 'SHA-256, zlib', login: { authMechanism: 'SCRAM-SHA-256', compressors: 'zlib' } },
  { title: 'SHA-256, snappy', login: { authMechanism: 'SCRAM-SHA-256', compressors: 'snappy' } },
  { title: 'SHA-256, zstd', login: { authMechanism: 'SCRAM-SHA-256', compressors: 'zstd' } },
];

/** Resolves to the client's version. */
async function runIn(uri: string, database: string, { run, folder }: Client): Promise<string> {
  const env = { MONGODB_URI: uri, MONGODB_DATABASE: database };
  const output = await execute(run, { folder, seconds: RUN_SECONDS, env });
  return output.trimEnd().split('\n').at(-1)!;
}

/** Works in a new database of that server, and drops it afterwards. */
async function runAt(uri: string, client: Client): Promise<string> {
  const database = `mongolet_clients_${randomBytes(6).toString('hex')}`;
  const cleaner = new MongoClient(uri);
  try {
    await cleaner.connect();
    return await runIn(uri, database, client).finally(() => cleaner.db(database).dropDatabase());
  } finally {
    await cleaner.close();
  }
}

async function runOnMongolet({ login }: Mode, client: Client): Promise<string> {
  const server = await startServer({ auth: login && { username: 'tour', password: randomBytes(12).toString('hex') } });
  try {
    const uri = new URL(server.uri);
    for (const [name, value] of Object.entries(login ?? {})) uri.searchParams.set(name, value);
    const version = await runIn(uri.href, 'tour', client);
    // A driver that cannot agree on a compressor goes on without one, and does not say so.
    const { network } = await server.client().db('admin').command({ serverStatus: 1 });
    if (login && network.physicalBytesIn === network.bytesIn) throw new Error('no request was compressed');
    return version;
  } finally {
    await server.stop();
  }
}

function reportFailure(what: string, error: unknown): string {
  console.error(`${what}: ${(error as Error).message}`);
  process.exitCode = 1;
  return 'FAILED';
}

async function rowOf(name: string, uri?: string): Promise<Record<string, string>> {
  const client = CLIENTS.get(name)!;
  try {
    for (const command of client.install) await execute(command, { folder: client.folder, seconds: INSTALL_SECONDS });
  } catch (error) {
    return { install: reportFailure(name, error) };
  }
  const row: Record<string, string> = { version: '?' };
  for (const mode of uri === undefined ? MODES : [{ title: 'result' }]) {
    if (mode.login && !client.compressors.includes(mode.login.compressors)) continue;
    try {
      row.version = await (uri === undefined ? runOnMongolet(mode, client) : runAt(uri, client));
      row[mode.title] = 'passed';
    } catch (error) {
      row[mode.title] = reportFailure(`${name} (${mode.title})`, error);
    }
  }
  return row;
}

const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { uri: { type: 'string' } } });
const known = [...CLIENTS.keys()];
if (positionals.some((name) => !CLIENTS.has(name))) {
  console.error(`Usage: npm run test:clients -- [NAME...] [--uri URI]\nClients: ${known.join(' ')}`);
  process.exit(2);
}

const table: Record<string, Record<string, string>> = {};
for (const name of positionals.length > 0 ? positionals : known) {
  console.log(`Running ${name}`);
  table[name] = await rowOf(name, flags.uri);
}
console.table(table);
