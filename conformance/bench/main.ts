// npm run bench -- [--mongod PATH] [--specs DIR] [--markdown] [ROW...]
// Measures the built package. The script bundles this folder too, because code that runs under tsx is slower.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import os from 'node:os';
import { parseArgs } from 'node:util';
import { formatResults } from './report.ts';
import type { Result } from './report.ts';
import { Rig } from './rig.ts';
import { BSON_ROWS } from './rows/bson.ts';
import { LARGE_ROWS } from './rows/large.ts';
import { SIZE_ROWS } from './rows/size.ts';
import { SMALL_ROWS } from './rows/small.ts';
import { START_ROWS } from './rows/start.ts';

const ROWS = [...START_ROWS, ...SMALL_ROWS, ...LARGE_ROWS, ...SIZE_ROWS, ...BSON_ROWS];

function describeMachine(mongod: string | undefined): string {
  const load = createRequire(import.meta.filename);
  const packages = ['mongodb', 'mingo'].map((name) => `\`${name}\` ${load(`${name}/package.json`).version}`);
  const server = mongod && /v([\d.]+)/.exec(execFileSync(mongod, ['--version'], { encoding: 'utf8' }))?.[1];
  const software = [`Node.js ${process.versions.node}`, ...(server ? [`mongod ${server}`] : []), ...packages];
  const hardware = `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${Math.round(os.totalmem() / 2 ** 30)} GB`;
  return `${hardware}, ${os.type()} ${os.arch()}; ${software.join(', ')}.`;
}

const { values: options, positionals: named } = parseArgs({
  allowPositionals: true,
  options: { mongod: { type: 'string' }, specs: { type: 'string' }, markdown: { type: 'boolean', default: false } },
});
if (named.some((name) => !ROWS.some((row) => row.name === name))) {
  console.error('Usage: npm run bench -- [--mongod PATH] [--specs DIR] [--markdown] [ROW...]');
  console.error(`Rows: ${ROWS.map((row) => row.name).join(' ')}`);
  process.exit(2);
}
if (options.mongod === undefined) console.error('With no --mongod PATH, nothing is compared with mongod.');
// Exiting is what stops the servers.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const machine = describeMachine(options.mongod);
const rig = new Rig(options);
const results: Result[] = [];
for (const row of ROWS.filter(({ name }) => named.length === 0 || named.includes(name))) {
  const start = performance.now();
  const own = await row.measure(rig);
  results.push(...own);
  const figures = own.slice(0, 3).map(({ figure, against }) => (against ? `${figure} / ${against}` : figure));
  console.error(`${row.name} (${Math.round((performance.now() - start) / 1000)} s): ${figures.join(', ')}`);
}
await rig.release();

const judged = results.filter(({ holds }) => holds !== undefined);
const verdict = `${judged.filter(({ holds }) => holds).length} of ${judged.length} targets hold.`;
console.log([`${machine} ${verdict}`, formatResults(results, options.markdown)].join('\n\n'));
