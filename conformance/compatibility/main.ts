// npm run docs:compatibility [-- REPORT]
// Writes docs/compatibility.md. Given the report of a run of all the reference cases, it first refreshes the scores.
import fs from 'node:fs';
import { PAGE_FILE, renderPage } from './page.ts';
import { SCORES_FILE, countScores, readScores } from './scores.ts';

const report = process.argv.at(2);
if (report !== undefined) {
  fs.writeFileSync(SCORES_FILE, `${JSON.stringify(countScores(fs.readFileSync(report, 'utf8')), undefined, 2)}\n`);
}
fs.writeFileSync(PAGE_FILE, await renderPage(readScores()));
