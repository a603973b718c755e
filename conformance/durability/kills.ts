// Kills a server with SIGKILL while it writes, checkpoints, stops or recovers, and checks the data after each restart.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { on, once } from 'node:events';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import type { Db } from 'mongodb';
import { BUILT_COMMAND } from '../package/manifest.ts';
import { WRITERS } from './workload.ts';

export interface KillReport {
  killsUnderWrites: number;
  /** Of those, the ones that left a checkpoint half done. */
  insideCheckpoint: number;
  /** Further kills, after the server had taken the lock and before it listened. */
  killsInRecovery: number;
  acknowledged: number;
}

const PATIENCE_MS = 60_000;
const pause = (mostMs: number): Promise<void> => sleep(Math.random() * mostMs);

/** The file may be there already: on a busy machine the server can be quicker than the watch. */
async function fileAppears(folder: string, pattern: RegExp): Promise<void> {
  const watcher = fs.watch(folder);
  try {
    const changes = on(watcher, 'change', { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (fs.readdirSync(folder).some((name) => pattern.test(name))) return void (await changes.return!());
    for await (const [, name] of changes) if (pattern.test(name ?? '')) return;
  } finally {
    watcher.close();
  }
}

/** A commit that a kill cuts off is retried until the selection times out, so that is short, and connecting is repeated. */
async function connect(uri: string): Promise<MongoClient> {
  for (const end = Date.now() + PATIENCE_MS; ;) {
    try {
      return await new MongoClient(uri, { retryWrites: false, serverSelectionTimeoutMS: 150 }).connect();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

/** The rounds take turns at these ways to choose the moment. */
const MOMENTS: readonly ((folder: string, server: ChildProcess) => Promise<unknown>)[] = [
  () => pause(300),
  (folder) => fileAppears(folder, /^dump-/).then(() => pause(20)),
  (_folder, server) =>
    pause(200)
      .then(() => server.kill('SIGTERM'))
      .then(() => pause(20)),
];

class Trial {
  readonly report: KillReport = { killsUnderWrites: 0, insideCheckpoint: 0, killsInRecovery: 0, acknowledged: 0 };
  /** How many steps of each writer must be in the data. */
  private readonly promised = WRITERS.map(() => 0);

  constructor(private readonly folder: string) {}

  async killInRecovery(): Promise<void> {
    let listened = false;
    await this.withProcess(async (server) => {
      server.stdout!.on('data', () => (listened = true));
      await fileAppears(this.folder, new RegExp(`^lock-${server.pid}-`));
      await pause(40);
    });
    if (!listened) this.report.killsInRecovery++;
  }

  async killUnderWrites(moment: (typeof MOMENTS)[number]): Promise<void> {
    await this.withCheckedData(async (db, server) => {
      const write = async (i: number): Promise<void> => {
        try {
          for (; ; this.promised[i]++, this.report.acknowledged++) await WRITERS[i].step(db, this.promised[i] + 1);
        } catch (error) {
          if (!server.killed) throw error;
        }
      };
      const kill = moment(this.folder, server).finally(() => server.kill('SIGKILL'));
      await Promise.all([kill, ...WRITERS.map((_writer, i) => write(i))]);
    });
    this.report.killsUnderWrites++;
    const names = fs.readdirSync(this.folder).filter((name) => /^(?:dump|checkpoint)-/.test(name));
    if (names.length > 1) this.report.insideCheckpoint++;
  }

  /** The step that was under way at the kill may have been taken too. */
  withCheckedData(use?: (db: Db, server: ChildProcess) => Promise<void>): Promise<void> {
    return this.withProcess(async (server) => {
      const { value: uri } = await createInterface(server.stdout!)[Symbol.asyncIterator]().next();
      assert.ok(uri, 'The server did not start');
      const client = await connect(uri);
      server.once('exit', () => void client.close().catch(() => undefined));
      for (const [i, { name, stepsTaken }] of WRITERS.entries()) {
        const [found, promised] = [await stepsTaken(client.db()), this.promised[i]];
        assert.ok(found === promised || found === promised + 1, `${name}: ${promised} acknowledged, ${found} found`);
        this.promised[i] = found;
      }
      await use?.(client.db(), server);
    });
  }

  private async withProcess(use: (server: ChildProcess) => Promise<void>): Promise<void> {
    const args = [BUILT_COMMAND, '--port', '0', '--dbpath', this.folder];
    const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const closed = once(server, 'close');
    try {
      await use(server);
    } finally {
      server.kill('SIGKILL');
      await closed;
    }
  }
}

/**
 * Rejects as soon as something that was acknowledged is missing.
 * @param folder exists, and is empty
 */
export async function killRepeatedly(
  folder: string,
  rounds: number,
  onRound?: (report: KillReport) => void,
): Promise<KillReport> {
  const trial = new Trial(folder);
  for (let round = 0; round < rounds; round++) {
    await trial.killUnderWrites(MOMENTS[round % MOMENTS.length]);
    if (round % 4 === 1) await trial.killInRecovery();
    onRound?.(trial.report);
  }
  await trial.withCheckedData();
  return trial.report;
}
