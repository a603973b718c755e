// `--seed`, `--seed-option` and `--demo`.
import { createRequire } from 'node:module';
import path from 'node:path';
import type { SeedOptions } from '../../fixtures/seed/options.ts';
import type { ServerOptions } from '../options.ts';
import { ProgressLine } from './progress-line.ts';

export const SEED_FLAGS = {
  seed: { type: 'string', multiple: true },
  'seed-option': { type: 'string', multiple: true },
  demo: { type: 'boolean' },
} as const;

interface SeedFlags {
  readonly seed?: readonly string[];
  readonly 'seed-option'?: readonly string[];
  readonly demo?: boolean;
}

function demoFolder(): string {
  return path.join(createRequire(import.meta.filename).resolve('mongolet/package.json'), '../fixtures/demo');
}

/** `nulls=…` and `columns.NAME=…` add up; any other option is set. */
function seedOptionsOf(settings: readonly string[]): SeedOptions {
  const pairs = settings.map((setting) => {
    const at = setting.indexOf('=');
    if (at < 0) throw new Error(`--seed-option takes NAME=VALUE, not '${setting}'`);
    return [setting.slice(0, at), setting.slice(at + 1)] as const;
  });
  const isColumn = (name: string): boolean => name.startsWith('columns.');
  const columns = pairs.filter(([name]) => isColumn(name)).map(([name, type]) => [name.replace('columns.', ''), type]);
  return {
    columns: Object.fromEntries(columns),
    nulls: pairs.filter(([name]) => name === 'nulls').map(([, value]) => value),
    ...Object.fromEntries(pairs.filter(([name]) => name !== 'nulls' && !isColumn(name))),
  };
}

/** Calls `start` with the server options that the flags stand for, and shows progress meanwhile. */
export async function withSeeding<T>(flags: SeedFlags, start: (options: ServerOptions) => Promise<T>): Promise<T> {
  const seed = [...(flags.demo ? [demoFolder()] : []), ...(flags.seed ?? [])];
  const settings = flags['seed-option'] ?? [];
  if (seed.length === 0 && settings.length > 0) throw new Error('--seed-option needs --seed or --demo');
  if (seed.length === 0) return start({});
  const line = new ProgressLine(process.stderr);
  try {
    return await start({ seed, seedOptions: { onProgress: (step) => line.show(step), ...seedOptionsOf(settings) } });
  } finally {
    line.clear();
  }
}
