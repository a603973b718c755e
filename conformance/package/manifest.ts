import fs from 'node:fs';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '../..');

/** The `mongolet` command, as `npm run build` last made it. */
export const BUILT_COMMAND = path.join(ROOT, 'dist/bin.cjs');

export interface Manifest {
  name: string;
  version: string;
  exports: Record<string, string | { import: string; require: string }>;
  dependencies?: Record<string, string>;
  devDependencies: Record<string, string>;
  scripts?: Record<string, string>;
}

export function readManifest(folder: string): Manifest {
  return JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as Manifest;
}

export const MANIFEST = readManifest(ROOT);

/** What a user may import. Jest loads its preset and environment by itself, so those two are not among them. */
export const ENTRIES = Object.entries(MANIFEST.exports).flatMap(([subpath, target]) => {
  if (typeof target === 'string') return [];
  const declarations = path.join(ROOT, target.import.replace(/\.mjs$/, '.d.mts'));
  return { specifier: path.posix.join(MANIFEST.name, subpath), declarations };
});
