// Fails if the built package's API is not the one in api.txt. With --write, it updates that file.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { apiReport } from './api-report.ts';

const REPORT = path.join(import.meta.dirname, 'api.txt');

const { values } = parseArgs({ options: { write: { type: 'boolean' } } });
const report = await apiReport();
if (values.write) {
  fs.writeFileSync(REPORT, report);
} else if (report === fs.readFileSync(REPORT, 'utf8').replaceAll('\r\n', '\n')) {
  console.log('The public API is as reported.');
} else {
  spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
  console.error('The public API has changed. If that is meant, and breaks no user, run: npm run api -- --write');
  process.exitCode = 1;
}
