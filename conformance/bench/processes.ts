// The benchmark's other processes. They get this one's Node.js flags, so `--cpu-prof` profiles them too.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

export interface Service {
  readonly uri: string;
  stop(): Promise<void>;
}

const program = (name: string): string => path.join(import.meta.dirname, 'programs', `${name}.js`);

/** Starts a server whose first line of output is its URI. */
async function startService(...commandLine: string[]): Promise<Service> {
  const child = spawn(process.execPath, [...process.execArgv, ...commandLine], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const kill = (): boolean => child.kill();
  process.once('exit', kill);
  const ended = once(child, 'exit').then(() => void process.off('exit', kill));
  for await (const uri of createInterface(child.stdout)) return { uri, stop: () => (kill(), ended) };
  throw new Error(`${commandLine[0]} did not start`);
}

export function startMongoletCommand(): Promise<Service> {
  const load = createRequire(import.meta.filename);
  const manifest = load.resolve('mongolet/package.json');
  return startService(path.join(manifest, '..', load(manifest).bin.mongolet), '--port', '0');
}

export const startFloor = (): Promise<Service> => startService(program('floor'));

/** Runs a file of programs/ in a fresh process, and gives the JSON that it prints. */
export async function runProgram<Figures>(name: string, args: string[] = [], flags: string[] = []): Promise<Figures> {
  const commandLine = [...process.execArgv, ...flags, program(name), ...args];
  const running = promisify(execFile)(process.execPath, commandLine);
  const kill = (): boolean => running.child.kill();
  process.once('exit', kill);
  return JSON.parse((await running.finally(() => process.off('exit', kill))).stdout);
}
