import fs from 'node:fs';

/** For each area, how many reference cases there are and how many pass. */
export type Scores = Record<string, { cases: number; passed: number }>;

export const SCORES_FILE = new URL('scores.json', import.meta.url);

export const readScores = (): Scores => JSON.parse(fs.readFileSync(SCORES_FILE, 'utf8'));

/** @param report one JSON line per case, with its `area` (a path) and, if it failed, the `kind` of failure */
export function countScores(report: string): Scores {
  const scores = new Map<string, Scores[string]>();
  for (const line of report.trim().split('\n')) {
    const { area, kind } = JSON.parse(line) as { area: string; kind?: string };
    const [name] = area.split('/');
    const { cases = 0, passed = 0 } = scores.get(name) ?? {};
    scores.set(name, { cases: cases + 1, passed: passed + Number(kind === undefined) });
  }
  return Object.fromEntries([...scores].sort(([a], [b]) => a.localeCompare(b, 'en')));
}
