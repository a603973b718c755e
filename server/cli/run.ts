// `mongolet run -- COMMAND`.
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Flags } from './flags.ts';
import { startFromFlags } from './serve.ts';

/** The exit codes that shells use. */
const [CANNOT_RUN, NOT_FOUND, ENDED_BY_SIGNAL] = [126, 127, 128];
const STANDARD_INPUT = 0;
const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function runChild([program, ...args]: readonly string[], uri: string): Promise<number> {
  return new Promise((resolve) => {
    // A terminal sends Ctrl-C to the child too, and many programs take a second one to mean "skip the clean-up".
    const forward = (signal: NodeJS.Signals): unknown =>
      (signal === 'SIGINT' && isatty(STANDARD_INPUT)) || child.kill(signal);
    for (const signal of FORWARDED) process.on(signal, forward);
    const child = spawn(program, args, { stdio: 'inherit', env: { ...process.env, MONGODB_URI: uri } });
    child.on('exit', (code, signal) => resolve(code ?? ENDED_BY_SIGNAL + constants.signals[signal!]));
    child.on('error', ({ code }: NodeJS.ErrnoException) => {
      console.error(`mongolet: cannot run '${program}': ${code === 'ENOENT' ? 'no such program' : code}`);
      resolve(code === 'ENOENT' ? NOT_FOUND : CANNOT_RUN);
    });
  });
}

/** The server outlives the command, so that the command can use it while it shuts down. */
export async function run(flags: Flags, command: readonly string[]): Promise<void> {
  const server = await startFromFlags(flags, 0);
  try {
    process.exitCode = await runChild(command, server.uri);
  } finally {
    await server.stop();
  }
}
