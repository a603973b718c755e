import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from '../../driver/index.ts';

const LOOPBACK = '127.0.0.1';
const REPLICA_SET = 'rs0';
const START_LIMIT_MS = 60_000;
const POLL_MS = 10;
/** Linux's folder in memory. */
const SHARED_MEMORY = '/dev/shm';
/** The id of the log line that says that the port is open. */
const LISTENING = /"id":\s*23016\b/;
const KEPT_LOG_CHARACTERS = 4000;

export interface MongodOptions {
  /** By default it is a one-member replica set. */
  standalone?: boolean;
  /** Further command-line arguments. */
  flags?: readonly string[];
}

export interface Mongod extends AsyncDisposable {
  readonly uri: string;
  readonly port: number;
  readonly pid: number;
  /** Ends the process and removes its data. It may be called more than once. */
  stop(): Promise<void>;
}

async function freePort(): Promise<number> {
  const listener = net.createServer().listen(0, LOOPBACK);
  await once(listener, 'listening');
  const { port } = listener.address() as net.AddressInfo;
  await once(listener.close(), 'close');
  return port;
}

function commandLine(port: number, folder: string, { standalone, flags = [] }: MongodOptions): string[] {
  const parameters = ['enableTestCommands=1', 'minSnapshotHistoryWindowInSeconds=5'];
  return [
    ...[`--port=${port}`, `--bind_ip=${LOOPBACK}`, `--dbpath=${folder}`, '--quiet'],
    ...(process.platform === 'win32' ? [] : ['--nounixsocket']),
    ...parameters.flatMap((parameter) => ['--setParameter', parameter]),
    ...(standalone ? [] : [`--replSet=${REPLICA_SET}`, '--oplogSize=200', '--journalCommitInterval=1']),
    ...flags,
  ];
}

async function becomePrimary(host: string, deadline: number): Promise<void> {
  const client = new MongoClient(`mongodb://${host}/?directConnection=true`);
  try {
    const admin = client.db('admin');
    const members = [{ _id: 0, host }];
    await admin.command({ replSetInitiate: { _id: REPLICA_SET, members, writeConcernMajorityJournalDefault: false } });
    while (!(await admin.command({ hello: 1 })).isWritablePrimary) {
      if (Date.now() > deadline) throw new Error('mongod did not become primary');
      await sleep(POLL_MS);
    }
  } finally {
    await client.close();
  }
}

/** Starts a `mongod` binary on a free loopback port, with its data in memory where the system allows. */
export async function startMongod(binary: string, options: MongodOptions = {}): Promise<Mongod> {
  const deadline = Date.now() + START_LIMIT_MS;
  const port = await freePort();
  const folder = fs.mkdtempSync(path.join(fs.existsSync(SHARED_MEMORY) ? SHARED_MEMORY : os.tmpdir(), 'mongod-'));
  const child = spawn(binary, commandLine(port, folder, options), { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  let listening = false;
  let running = true;
  const record = (chunk: Buffer | string): void => {
    log += chunk.toString();
    listening ||= LISTENING.test(log);
    log = log.slice(-KEPT_LOG_CHARACTERS);
  };
  child.stdout.on('data', record);
  child.stderr.on('data', record);
  child.on('error', (error) => record(error.message));
  const ended = new Promise((resolve) => child.on('close', resolve)).then(() => (running = false));

  // The data is thrown away, so a clean shutdown would only cost time.
  const discard = (): void => {
    child.kill('SIGKILL');
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', discard);
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    await ended;
    process.off('exit', discard);
    discard();
  };

  const host = `${LOOPBACK}:${port}`;
  try {
    // Only its own log proves that the port is this process's, and not one that another took meanwhile.
    while (!listening) {
      if (!running || Date.now() > deadline) throw new Error(`${binary} did not start:\n${log}`);
      await sleep(POLL_MS);
    }
    if (!options.standalone) await becomePrimary(host, deadline);
  } catch (error) {
    await stop();
    throw error;
  }
  return { uri: `mongodb://${host}/`, port, pid: child.pid!, stop, [Symbol.asyncDispose]: stop };
}
