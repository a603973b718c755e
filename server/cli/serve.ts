import { isHousekeeping } from '../command-records.ts';
import type { Engine } from '../commands/engine.ts';
import type { ServerOptions } from '../options.ts';
import { launch } from '../server.ts';
import type { Server } from '../server.ts';
import { optionsOf } from './flags.ts';
import type { Flags } from './flags.ts';
import { logLine } from './log-line.ts';
import { withSeeding } from './seed-flags.ts';

const DEFAULT_PORT = 27017;

function logCommands({ monitor }: Engine): void {
  // A reader that goes away must not end the server.
  process.stderr.on('error', () => undefined);
  monitor.commands.listeners.add((entry) => {
    if (!isHousekeeping(entry)) process.stderr.write(`${logLine(entry, new Date())}\n`);
  });
}

function describeBusy({ socket, port }: ServerOptions): string {
  if (socket !== undefined) return `${socket} exists already. Remove it if no server is using it`;
  return `port ${port} is in use. Choose another with --port N, or a free one with --port 0`;
}

export async function startFromFlags(flags: Flags, defaultPort: number): Promise<Server> {
  const options = optionsOf(flags, defaultPort);
  let engine!: Engine;
  try {
    const server = await withSeeding(flags, (seeding) => launch({ ...options, ...seeding }, (made) => (engine = made)));
    if (flags.log) logCommands(engine);
    return server;
  } catch (cause) {
    throw (cause as NodeJS.ErrnoException).code === 'EADDRINUSE' ? new Error(describeBusy(options), { cause }) : cause;
  }
}

/** Serves until a signal comes. */
export async function serve(flags: Flags): Promise<void> {
  const server = await startFromFlags(flags, DEFAULT_PORT);
  await new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, resolve);
    console.log(server.uri);
  });
  await server.stop();
}
