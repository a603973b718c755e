// npm run test:kills -- [ROUNDS], on the built command. A failure leaves the data directory to look at.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { killRepeatedly } from './kills.ts';

const DEFAULT_ROUNDS = 200;
const ROUNDS_BETWEEN_REPORTS = 10;

const rounds = Number(process.argv[2] ?? DEFAULT_ROUNDS);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('Give the number of rounds');
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'mongolet-kills-'));
console.log(`${rounds} rounds in ${folder}`);
const report = await killRepeatedly(folder, rounds, ({ killsUnderWrites }) => {
  if (killsUnderWrites % ROUNDS_BETWEEN_REPORTS === 0) console.log(`${killsUnderWrites} done`);
});
console.log('Nothing was lost:', report);
fs.rmSync(folder, { recursive: true });
