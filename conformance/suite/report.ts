import type { Result, Run } from './run.ts';

const STATUSES = ['passed', 'failed', 'skipped'] as const;

export const withStatus = (results: readonly Result[], status: Result['status']): Result[] =>
  results.filter((result) => result.status === status);

/** A run's failures, then its counts by area, then why cases were skipped. */
export function formatTable({ target, serverVersion, results }: Run): string {
  const line = (name: string, cells: readonly (string | number)[]): string =>
    name.padEnd(20) + cells.map((cell) => String(cell).padStart(9)).join('');
  const counts = (name: string, some: readonly Result[]): string =>
    line(name, [some.length, ...STATUSES.map((status) => withStatus(some, status).length)]);
  const areas = [...new Set(results.map(({ area }) => area))];
  const skips = withStatus(results, 'skipped').map(({ reason }) => reason);
  return [
    `The ${target} driver, on a server of version ${serverVersion}`,
    ...withStatus(results, 'failed').map(({ area, name, reason }) => `FAILED ${area} ${name}\n    ${reason}`),
    line('area', ['cases', ...STATUSES]),
    ...areas.map((area) =>
      counts(
        area,
        results.filter((result) => result.area === area),
      ),
    ),
    counts('all', results),
    ...[...new Set(skips)]
      .sort()
      .map((reason) => `${skips.filter((other) => other === reason).length} skipped: ${reason}`),
    '',
  ].join('\n');
}

export const formatJson = (runs: readonly Run[]): string => `${JSON.stringify({ runs }, undefined, 2)}\n`;

/** XML has no way to write most control characters. */
const escapeXml = (text: string): string =>
  text.replace(/[^\P{Cc}\n]/gu, '\uFFFD').replace(/[<>&"\n]/g, (character) => `&#${character.charCodeAt(0)};`);

function attributes(fields: Record<string, string | number>): string {
  return Object.entries(fields)
    .map(([name, value]) => `${name}="${escapeXml(String(value))}"`)
    .join(' ');
}

export function formatJUnit(runs: readonly Run[]): string {
  const suites = runs.flatMap(({ target, serverVersion, results }) => {
    const [, failures, skipped] = STATUSES.map((status) => withStatus(results, status).length);
    const cases = results.map(({ area, name, status, reason = '', milliseconds }) => {
      const tag = status === 'failed' ? 'failure' : 'skipped';
      const outcome = status === 'passed' ? '' : `<${tag} ${attributes({ message: reason })}/>`;
      const fields = attributes({ classname: `${target}.${area}`, name, time: milliseconds / 1000 });
      return `    <testcase ${fields}>${outcome}</testcase>`;
    });
    const fields = attributes({ name: `${target} on ${serverVersion}`, tests: results.length, failures, skipped });
    return [`  <testsuite ${fields}>`, ...cases, '  </testsuite>'];
  });
  return ['<?xml version="1.0" encoding="UTF-8"?>', '<testsuites>', ...suites, '</testsuites>', ''].join('\n');
}
