import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { REFUSED, SUPPORTED } from '../suite/features.ts';
import { DIFFERENCES } from './differences.ts';
import type { Scores } from './scores.ts';

export const PAGE_FILE = fileURLToPath(new URL('../../docs/compatibility.md', import.meta.url));

const list = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(', ');
const count = (number: number): string => number.toLocaleString('en');

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function scoreTable(scores: Scores): string {
  const sum = (field: 'cases' | 'passed'): number =>
    Object.values(scores).reduce((total, area) => total + area[field], 0);
  const areas = [...Object.entries(scores), ['**all**', { cases: sum('cases'), passed: sum('passed') }] as const];
  // Rounded down, so that 100% means every case.
  const percent = (share: number): string => `${(Math.floor(share * 10_000) / 100).toFixed(2)}%`;
  const rows = areas.map(([name, { cases, passed }]) => [name, count(cases), count(passed), percent(passed / cases)]);
  return table(['Area', 'Cases', 'Passed', 'Score'], rows);
}

export async function renderPage(scores: Scores): Promise<string> {
  const page = `# Compatibility

<!-- Written by \`npm run docs:compatibility\`. Edit conformance/compatibility/, not this file. -->

Mongolet answers as MongoDB 8.2 does, or fails with an error that names what it lacks. To check that yourself, on our cases or on your own workload, see [conformance](conformance.md).

## Reference cases

The reference cases are the inputs and expected values of the [DocumentDB project's functional tests](https://github.com/documentdb/functional-tests) (commit 935605ab, MIT licence), whose authors check them against MongoDB 8.2.4. Atlas Search, encryption, security and server-wide settings are left out. Mongolet was developed against these cases, so the score is not that of an unseen test. They are not part of this repository; the counts are in \`conformance/compatibility/scores.json\`.

${scoreTable(scores)}

## Supported

These lists are read from the server's own tables. A test fails if an entry has no conformance case.

${Object.entries(SUPPORTED)
  .map(([kind, names]) => `### ${kind} (${names.length})\n\n${list(names)}`)
  .join('\n\n')}

## Refused

These commands, stages and operators are known, and always fail. Sharding, Atlas Search and Queryable Encryption are not built.

${list(REFUSED)}

## Deliberate differences

Each row is pinned by the test of that name in \`conformance/compatibility/compatibility.test.ts\`.

${table(
  ['Test', 'Mongolet', 'MongoDB'],
  DIFFERENCES.map(({ name, mongolet, mongodb }) => [name.replaceAll('$', '\\$'), mongolet, mongodb]),
)}

Finer points have no test here. They concern timing, rounding, ties and figures about the server itself:

${table(
  ['Page', 'Subjects'],
  [
    [
      '[Collections](collections.md#differences-from-mongodb)',
      'Internal databases, the natural order of a time series',
    ],
    ['[Indexes](indexes.md#differences-from-mongodb)', 'Which of two equal plans wins'],
    ['[Writes](writes.md#differences-from-mongodb)', 'Which of two mistakes is reported'],
    ['[Transactions](transactions.md#differences-from-mongodb)', 'What ends when a client disconnects, resume tokens'],
    ['[Geo](geo.md#differences-from-mongodb)', 'Last digits of distances, shapes that graze, index cells'],
    ['[Dates and collation](dates-and-collation.md)', 'Competing relative phrases, the version of ICU'],
    ['[Text and scripts](text-and-scripts.md)', 'Hungarian stems, the wording of JavaScript errors'],
    [
      '[Administration](administration.md#figures-that-mean-something-else-in-memory)',
      'Figures that mean something else in memory',
    ],
  ],
)}
`;
  return format(page, { ...(await resolveConfig(PAGE_FILE)), filepath: PAGE_FILE });
}
