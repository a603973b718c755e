import { delimiter } from 'node:path';
import type { Command } from './execute.ts';

/**
 * A program that takes MONGODB_URI and MONGODB_DATABASE from its environment. It exits non-zero on a wrong answer, and
 * otherwise prints its client's version as its last line.
 */
export interface Client {
  folder: string;
  /** Quick to repeat once they have run. */
  install: Command[];
  run: Command;
  /** Those that it can use with what `install` brings. */
  compressors: string[];
}

const NPM_INSTALL: Command = ['npm', 'install', '--no-save', '--no-audit', '--no-fund'];
const EVERY_COMPRESSOR = ['zlib', 'snappy', 'zstd'];

// The Node.js driver's Zstandard add-on downloads or compiles a binary as it installs, so it is left out.
const nodeDriver = (major: string): Client => ({
  folder: 'node',
  install: [NPM_INSTALL],
  run: [process.execPath, 'tour.js', major],
  compressors: ['zlib', 'snappy'],
});

const javaDriver = (mainClass: string): Client => ({
  folder: 'java',
  install: [['mvn', '--batch-mode', '--quiet', 'compiler:compile', 'dependency:copy-dependencies']],
  run: ['java', '-cp', ['target/classes', 'target/dependency/*'].join(delimiter), mainClass],
  compressors: EVERY_COMPRESSOR,
});

const npmClient = (folder: string): Client => ({
  folder,
  install: [NPM_INSTALL],
  run: [process.execPath, 'tour.js'],
  compressors: ['zlib'],
});

export const CLIENTS: ReadonlyMap<string, Client> = new Map([
  ['node5', nodeDriver('5')],
  ['node6', nodeDriver('6')],
  ['node7', nodeDriver('7')],
  ['mongoose', npmClient('mongoose')],
  ['mongosh', npmClient('mongosh')],
  [
    'pymongo',
    {
      folder: 'python',
      install: [
        ['python3', '-m', 'venv', '.venv'],
        ['.venv/bin/python', '-m', 'pip', 'install', '--disable-pip-version-check', '-r', 'requirements.txt'],
      ],
      run: ['.venv/bin/python', 'tour.py'],
      compressors: EVERY_COMPRESSOR,
    },
  ],
  [
    'go',
    {
      folder: 'go',
      install: [['go', 'build', '-buildvcs=false', '-o', 'build/tour', '.']],
      run: ['build/tour'],
      compressors: EVERY_COMPRESSOR,
    },
  ],
  ['java-sync', javaDriver('tour.SyncTour')],
  ['java-reactive', javaDriver('tour.ReactiveTour')],
]);
