import fs from 'node:fs';
import path from 'node:path';
import { type Document, EJSON } from 'bson';
import { concernCases, credentialCases, uriCases } from './connection-strings.ts';
import { discoveryCases } from './discovery.ts';
import { poolCases } from './pool.ts';
import { seedListCases } from './seed-lists.ts';
import { loadCases, roundTripCases, selectionCases } from './selection.ts';
import { Skip, type SpecCase } from './spec-case.ts';
import type { Deployment } from './unified/deployment.ts';
import { unifiedCases } from './unified/runner.ts';

type Reader = (file: Document, deployment: Deployment) => SpecCase[];

/** The reader of the files that are not in the unified format, by the start of their path. The first match counts. */
const READERS: [prefix: string, Reader][] = [
  ['connection-string', uriCases],
  ['uri-options', uriCases],
  ['auth', credentialCases],
  ['initial-dns-seedlist-discovery', seedListCases],
  ['read-write-concern', concernCases],
  ['server-selection/rtt', roundTripCases],
  ['server-selection/in_window', loadCases],
  ['server-selection', selectionCases],
  ['max-staleness', selectionCases],
  ['server-discovery-and-monitoring', discoveryCases],
  ['connection-monitoring-and-pooling', poolCases],
];

export const SUITES = [
  ...new Set(READERS.map(([prefix]) => prefix.split('/')[0])),
  'crud',
  'transactions',
  'transactions-convenient-api',
  'retryable-reads',
  'retryable-writes',
  'change-streams',
  'sessions',
  'causal-consistency',
  'collection-management',
  'index-management',
  'gridfs',
  'run-command',
  'versioned-api',
  'command-logging-and-monitoring',
  'client-side-operations-timeout',
];

type Skips = [description: RegExp, reason: string][];

/** Tests that no driver can pass together with the rest of their specification. */
const CONTRADICTORY: Skips = [
  [/if username and password provided \(MONGODB-AWS/, 'other tests of the file require what this one forbids'],
  [/^runCursorCommand.json: .* refreshed for getMore.* - failure$/, 'it expects a 60 ms delay to break a 100 ms limit'],
];

/** Tests that need something of the server that Mongolet lacks. */
const BEYOND_MONGOLET: Skips = [
  [
    /pool-clear.json: Error returned from .* is retryable$/,
    "Mongolet cannot answer hello while a $where script sleeps, since a script holds the server's thread",
  ],
  [/^test-commands-strict-mode.json: /, "Mongolet lacks testVersion2, a command of MongoDB's own tests"],
];

function named(file: string, { description, run }: SpecCase, skips: Skips): SpecCase {
  const fullDescription = `${file}: ${description}`;
  const reason = skips.find(([pattern]) => pattern.test(fullDescription))?.[1];
  return { description: fullDescription, run: reason ? () => Promise.reject(new Skip(reason)) : run };
}

export function casesOf(folder: string, suite: string, deployment: Deployment, onMongolet: boolean): SpecCase[] {
  const skips = onMongolet ? [...CONTRADICTORY, ...BEYOND_MONGOLET] : CONTRADICTORY;
  const entries = fs.readdirSync(path.join(folder, suite), { recursive: true, encoding: 'utf8' });
  const names = entries.filter((name) => name.endsWith('.json')).map((name) => name.replaceAll(path.sep, '/'));
  if (names.length === 0) throw new Error(`${suite} holds no test files`);
  return names.sort().flatMap((name) => {
    const file: Document = EJSON.parse(fs.readFileSync(path.join(folder, suite, name), 'utf8'));
    const read = file.schemaVersion
      ? unifiedCases
      : READERS.find(([prefix]) => `${suite}/${name}`.startsWith(prefix))![1];
    return read(file, deployment).map((specCase) => named(name, specCase, skips));
  });
}
