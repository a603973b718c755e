import fs from 'node:fs';
import test from 'ava';
import { startServer } from '../../server/index.ts';
import { OPERATORS } from '../../server/language/expression/table.ts';
import { REFUSED } from '../suite/features.ts';
import { runSuite } from '../suite/run.ts';
import { targetsOf } from '../targets/target.ts';
import { DIFFERENCES } from './differences.ts';
import { PAGE_FILE, renderPage } from './page.ts';
import { countScores, readScores } from './scores.ts';

test('docs/compatibility.md is current', async (t) => {
  t.is(fs.readFileSync(PAGE_FILE, 'utf8'), await renderPage(readScores()), 'Run npm run docs:compatibility');
});

test('a report is counted by its top folders', (t) => {
  const lines = [{ area: 'query/a' }, { area: 'query/b', kind: 'silent' }, { area: 'geo' }];
  const scores = countScores(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  t.deepEqual(scores, { geo: { cases: 1, passed: 1 }, query: { cases: 2, passed: 1 } });
});

test('what is listed as refused is known, and fails', async (t) => {
  await using server = await startServer({ listen: false });
  await using client = server.client();
  for (const name of REFUSED) {
    const stage = OPERATORS.has(name) ? { $replaceWith: { [name]: {} } } : { [name]: {} };
    const command = name.startsWith('$') ? { aggregate: 'c', pipeline: [stage], cursor: {} } : { [name]: 'c' };
    const error = await t.throwsAsync<Error & { code: number }>(client.db('admin').command(command), undefined, name);
    t.false([59, 40324].includes(error.code), name);
  }
});

for (const { name, pins, server: options } of DIFFERENCES) {
  test(name, async (t) => {
    await using server = await startServer({ listen: false, ...options });
    const { results } = await runSuite({ pins }, targetsOf(server)[0]);
    t.deepEqual(
      results.map(({ status, reason }) => reason ?? status),
      pins.map(() => 'passed'),
    );
  });
}
