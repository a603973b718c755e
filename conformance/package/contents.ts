// What an installed copy may hold, and what the repository's lock files may.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, readManifest } from './manifest.ts';
import { run } from './programs.ts';

const MAX_BYTES = 8_000_000;
const NATIVE_FILE = /(?:\.(?:node|so|dylib|dll|exe)|binding\.gyp)$/;
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall'];
/** The server's layers, and the driver's executor. */
const INTERNAL_DECLARATION = /^(?:server\/[^/]+|driver\/operations)\//;

function filesUnder(folder: string): string[] {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => fs.lstatSync(path.join(folder, name)).isFile());
}

/** The size is the sum of the lengths of all files in `node_modules`, which is the same on any file system. */
export function checkSize(project: string): string {
  const modules = path.join(project, 'node_modules');
  const files = filesUnder(modules);
  const bytes = files.reduce((sum, name) => sum + fs.statSync(path.join(modules, name)).size, 0);
  const measured = `${(bytes / 1e6).toFixed(2)} MB in the ${files.length} files of node_modules`;
  assert.ok(bytes < MAX_BYTES, measured);
  return measured;
}

export function checkPureJavaScript(project: string): string {
  const native = filesUnder(path.join(project, 'node_modules')).filter((name) => NATIVE_FILE.test(name));
  assert.deepEqual(native, []);
  const lock = JSON.parse(fs.readFileSync(path.join(project, 'package-lock.json'), 'utf8')) as { packages: object };
  const folders = Object.keys(lock.packages).filter((folder) => folder !== '');
  for (const folder of folders) {
    const { scripts = {} } = readManifest(path.join(project, folder));
    assert.ok(!INSTALL_SCRIPTS.some((name) => name in scripts), `${folder} has an install script`);
  }
  return `${folders.length} packages`;
}

export function checkDeclarations(installed: string): void {
  const internal = filesUnder(path.join(installed, 'dist/types')).filter((name) => INTERNAL_DECLARATION.test(name));
  assert.deepEqual(internal, []);
}

export function checkNotices(installed: string): void {
  const notices = fs.readFileSync(path.join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  const vendored = filesUnder(path.join(installed, 'dist/vendor')).map((name) => name.replace(/\.cjs$/, ''));
  for (const name of [...vendored, 'csv-parse', 'yaml']) assert.ok(notices.includes(`== ${name} `), name);
}

/** A lock file that names a registry works only for those who can reach it. */
export async function checkLockFiles(): Promise<string> {
  const files = (await run(ROOT, ['git', 'ls-files', '*package-lock.json'])).split('\n');
  for (const file of files) {
    assert.ok(!/"resolved": "http/.test(fs.readFileSync(path.join(ROOT, file), 'utf8')), `${file} names a registry`);
  }
  return `${files.length} files`;
}
