// What a row of the benchmark gives, and how it is printed.
import type { Rig } from './rig.ts';

/** Each table's title, and the headings of its two figures. */
const TABLES = {
  inProcess: ['In process, paired driver', 'Mongolet', 'mongod'],
  overTcp: ['Over TCP, official driver', 'Mongolet', 'mongod'],
  floor: ['The floor: a Node.js server that does no work', 'Floor', 'mongod'],
  mingo: ['In process, beside mingo', 'Mongolet', 'mingo'],
  size: ['Memory and scale', 'Measured', 'Against'],
  bson: ['BSON, beside the `bson` package', 'Mongolet', '`bson`'],
} as const;

export type Table = keyof typeof TABLES;

export interface Result {
  table: Table;
  work: string;
  figure: string;
  against?: string;
  ratio?: number;
  target?: string;
  /** Absent when there is no target, or nothing to compare with. */
  holds?: boolean;
}

export interface Row {
  /** Picks it on the command line. */
  name: string;
  measure(rig: Rig): Promise<Result[]>;
}

const rounded = (value: number): string =>
  (value >= 100 ? Math.round(value) : +value.toPrecision(3)).toLocaleString('en');

export function showTime(milliseconds: number): string {
  if (milliseconds < 1) return `${rounded(milliseconds * 1000)} µs`;
  return milliseconds < 1000 ? `${rounded(milliseconds)} ms` : `${rounded(milliseconds / 1000)} s`;
}

export function showBytes(bytes: number): string {
  return Math.abs(bytes) < 1e6 ? `${rounded(bytes / 1e3)} KB` : `${rounded(bytes / 1e6)} MB`;
}

/** How many times as fast `ours` is as `theirs`, both in milliseconds. */
export function speed(table: Table, work: string, ours: number, theirs: number | undefined, target?: number): Result {
  const result = { table, work, figure: showTime(ours), target: target === undefined ? undefined : `≥ ${target}` };
  if (theirs === undefined) return result;
  const ratio = theirs / ours;
  return { ...result, against: showTime(theirs), ratio, holds: target === undefined ? undefined : ratio >= target };
}

type Show = (value: number) => string;

export function atMostTimes(work: string, figure: number, against: number, most: number, show: Show): Result {
  const ratio = figure / against;
  return {
    table: 'size',
    work,
    figure: show(figure),
    against: show(against),
    ratio,
    target: `≤ ${most}`,
    holds: ratio <= most,
  };
}

export function under(work: string, figure: number, limit: number, show: Show): Result {
  return { table: 'size', work, figure: show(figure), target: `< ${show(limit)}`, holds: figure < limit };
}

function cells({ work, figure, against = '', ratio, target = '', holds }: Result): string[] {
  const verdict = holds === undefined ? '' : holds ? 'yes' : 'NO';
  return [work, figure, against, ratio === undefined ? '' : rounded(ratio), target, verdict];
}

function formatTable(table: Table, results: Result[], markdown: boolean): string {
  const [title, figure, against] = TABLES[table];
  const ratio = table === 'size' ? 'Ratio' : 'Times as fast';
  const all = [['Work', figure, against, ratio, 'Target', 'Holds'], ...results.map(cells)];
  const lines = all.map((line) => line.filter((_, column) => all.slice(1).some((other) => other[column] !== '')));
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const padded = lines.map((line) => line.map((cell, column) => cell[column ? 'padStart' : 'padEnd'](widths[column])));
  if (!markdown) return [title, ...padded.map((line) => `  ${line.join('   ')}`)].join('\n');
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column ? ':' : '-'));
  return [`### ${title}\n`, ...padded.toSpliced(1, 0, rule).map((line) => `| ${line.join(' | ')} |`)].join('\n');
}

export function formatResults(results: readonly Result[], markdown: boolean): string {
  return (Object.keys(TABLES) as Table[])
    .map((table) => ({ table, own: results.filter((result) => result.table === table) }))
    .filter(({ own }) => own.length > 0)
    .map(({ table, own }) => formatTable(table, own, markdown))
    .join('\n\n');
}
