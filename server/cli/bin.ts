#!/usr/bin/env node
import { createRequire } from 'node:module';
import { UsageError, parseFlags } from './flags.ts';

const [FAILED, MISUSED] = [1, 2];

async function main(args: string[]): Promise<void> {
  if (args[0] === 'compare') return (await import('./compare.ts')).compare(args.slice(1));
  const runs = args[0] === 'run';
  const divider = runs && args.includes('--') ? args.indexOf('--') : args.length;
  const flags = parseFlags(args.slice(runs ? 1 : 0, divider));
  if (flags.help) return console.log((await import('./help.ts')).HELP);
  if (flags.version) return console.log(createRequire(import.meta.filename)('mongolet/package.json').version);
  if (!runs) return (await import('./serve.ts')).serve(flags);
  const command = args.slice(divider + 1);
  if (!command[0]) throw new UsageError('run needs a command, after --');
  return (await import('./run.ts')).run(flags, command);
}

main(process.argv.slice(2)).catch((error: Error) => {
  const isUsage = error instanceof UsageError;
  console.error(`mongolet: ${error.message}${isUsage ? '. See mongolet --help' : ''}`);
  process.exitCode = isUsage ? MISUSED : FAILED;
});
