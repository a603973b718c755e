import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { startServer } from '../../server/index.ts';
import { AREAS } from '../cases/index.ts';
import { startMongod } from '../targets/mongod.ts';
import { targetsAt, targetsOf } from '../targets/target.ts';
import type { Target } from '../targets/target.ts';
import { formatJUnit, formatJson, formatTable, withStatus } from './report.ts';
import { runSuite } from './run.ts';
import type { Run } from './run.ts';

const USAGE = `Usage: npm run conformance -- [options]

Runs the conformance cases on a new Mongolet, or on the server given.

  --uri URI           any running server; MONGODB_URI is the default
  --mongod PATH       starts this binary as a one-member replica set, and stops it afterwards
  --server-wide       with a URI, allows the cases that change settings of the whole server
  --driver NAME       only "paired" or "official"
  --grep PATTERN      only the cases whose area and name match
  --min-passed N      fails unless N percent of the cases ran and passed
  --json FILE         writes the results as JSON
  --junit FILE        writes the results as JUnit XML`;

const TEXT = { type: 'string' } as const;
const FLAG = { type: 'boolean' } as const;
const OPTIONS = {
  ...{ uri: TEXT, mongod: TEXT, 'server-wide': FLAG, driver: TEXT, grep: TEXT, 'min-passed': TEXT },
  ...{ json: TEXT, junit: TEXT, help: FLAG },
};

async function open(uri?: string, binary?: string): Promise<{ targets: Target[]; own?: { stop(): Promise<void> } }> {
  if (uri !== undefined) return { targets: targetsAt(uri) };
  if (binary !== undefined) {
    const own = await startMongod(binary);
    return { targets: targetsAt(own.uri), own };
  }
  const own = await startServer();
  return { targets: targetsOf(own), own };
}

/** Resolves to whether all went well. */
export async function runConformance(args: string[], environmentUri?: string, print = console.log): Promise<boolean> {
  const { values: flags } = parseArgs({ args, options: OPTIONS });
  if (flags.help) {
    print(USAGE);
    return true;
  }
  if (flags.uri !== undefined && flags.mongod !== undefined) throw new Error('--uri and --mongod exclude each other');
  const least = Number(flags['min-passed'] ?? 0);
  if (!(least >= 0 && least <= 100)) throw new Error('--min-passed takes a percentage');
  const grep = flags.grep === undefined ? undefined : new RegExp(flags.grep);

  const uri = flags.uri ?? (flags.mongod === undefined && environmentUri ? environmentUri : undefined);
  const { targets, own } = await open(uri, flags.mongod);
  const runs: Run[] = [];
  try {
    for (const target of targets.filter(({ name }) => name === (flags.driver ?? name))) {
      const run = await runSuite(AREAS, target, { grep, serverWide: own !== undefined || flags['server-wide'] });
      print(formatTable(run));
      runs.push(run);
    }
  } finally {
    await own?.stop();
  }
  if (flags.json !== undefined) fs.writeFileSync(flags.json, formatJson(runs));
  if (flags.junit !== undefined) fs.writeFileSync(flags.junit, formatJUnit(runs));

  const results = runs.flatMap((run) => run.results);
  if (results.length === 0) throw new Error('--driver and --grep leave no case to run');
  const percent = (100 * withStatus(results, 'passed').length) / results.length;
  print(`${percent.toFixed(1)}% ran and passed; ${withStatus(results, 'failed').length} failed`);
  return withStatus(results, 'failed').length === 0 && percent >= least;
}
