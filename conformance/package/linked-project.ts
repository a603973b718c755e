import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT } from './manifest.ts';

const LINKED = ['ava', 'bson', 'jest', 'mongodb', 'vitest'];

/** Each runner's script in `node_modules`, with its arguments. The time limits suit a busy machine. */
export const RUNNERS = {
  ava: 'ava/entrypoints/cli.mjs --concurrency 2 --timeout 90s',
  vitest: 'vitest/vitest.mjs run --maxWorkers 2 --testTimeout 60000',
  jest: 'jest/bin/jest.js --maxWorkers 2 --testTimeout 60000 --transform {} --cacheDirectory node_modules/.cache',
};

/** A temporary project with a copy of the built package. All else is linked, so nothing is installed. */
export function createLinkedProject(): string {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'mongolet-project-')));
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  const modules = path.join(folder, 'node_modules');
  for (const name of ['dist', 'package.json']) {
    fs.cpSync(path.join(ROOT, name), path.join(modules, 'mongolet', name), { recursive: true });
  }
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(modules, 'mongolet/node_modules'), 'junction');
  for (const name of LINKED) {
    fs.symlinkSync(path.join(ROOT, 'node_modules', name), path.join(modules, name), 'junction');
  }
  return folder;
}
