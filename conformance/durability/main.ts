// npm run test:kills -- [ROUNDS], on the built command. A failure leaves the data directory to look at.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { killRepeatedly } from './kills.ts';

const DEFAULT_ROUNDS = 200;

const rounds = Number(process.argv[2] ?? DEFAULT_ROUNDS);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('Give the number of rounds');
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'mongolet-kills-'));
console.log(`${rounds} rounds in ${folder}`);
console.log(
  'Nothing was lost:',
  await killRepeatedly([path.join(import.meta.dirname, '../../dist/bin.cjs')], folder, rounds),
);
fs.rmSync(folder, { recursive: true });
