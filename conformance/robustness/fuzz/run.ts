import { CommandTarget } from './commands.ts';
import { bson, connectionStrings, regexes } from './parsers.ts';
import { seedFileTarget } from './seed-files.ts';
import { Dice } from './target.ts';
import type { Target } from './target.ts';
import { wireTarget } from './wire.ts';

export const TARGETS: ReadonlyMap<string, () => Target | Promise<Target>> = new Map(
  Object.entries<() => Target | Promise<Target>>({
    bson: () => bson,
    wire: wireTarget,
    uri: () => connectionStrings,
    regex: () => regexes,
    seed: seedFileTarget,
    commands: () => new CommandTarget(),
  }),
);

const MAX_SHOWN_LENGTH = 700;

export interface Report {
  accepted: number;
  refused: number;
  failed: number;
  /** The first input for each kind of failure, by its message and place. */
  readonly failures: Map<string, string>;
  slowest: { readonly milliseconds: number; readonly input: string };
}

function kindOf(error: Error): string {
  const lines = `${error.message}\n${error.stack}`.split('\n');
  const place = lines.find((line) => line.startsWith('    at ') && !line.includes('<anonymous>)'));
  return `${lines[0].replace(/\d+/g, 'N').slice(0, 120)} ${place?.trim() ?? ''}`;
}

/** Stops early once `seconds` have passed. */
export async function fuzz(name: string, inputs: number, seed: number, seconds = Infinity): Promise<Report> {
  const target = await TARGETS.get(name)!();
  const dice = new Dice(seed);
  const report: Report = {
    accepted: 0,
    refused: 0,
    failed: 0,
    failures: new Map(),
    slowest: { milliseconds: 0, input: '' },
  };
  const end = performance.now() + seconds * 1000;
  for (let count = 0; count < inputs && performance.now() < end; count++) {
    const input = target.generate(dice);
    const shown = (): string => target.describe(input).slice(0, MAX_SHOWN_LENGTH);
    const start = performance.now();
    try {
      report[await target.attempt(input)]++;
    } catch (error) {
      report.failed++;
      if (!report.failures.has(kindOf(error as Error))) report.failures.set(kindOf(error as Error), shown());
    }
    const milliseconds = performance.now() - start;
    if (milliseconds > report.slowest.milliseconds) report.slowest = { milliseconds, input: shown() };
  }
  target.close?.();
  return report;
}
