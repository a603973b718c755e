// npm run test:specs -- SPECS_DIR [SUITE...] [--uri URI] [--in-process] [--auth] [--grep PATTERN] [--verbose]
// Runs the tests of MongoDB's driver specifications through the paired driver. Without --uri it starts Mongolet.
import { parseArgs } from 'node:util';
import { MongoClient } from '../../driver/index.ts';
import { startServer } from '../../server/index.ts';
import { runBsonCorpus } from './bson-corpus.ts';
import { Tally } from './report.ts';
import { casesOf, SUITES } from './suites.ts';
import { Deployment } from './unified/deployment.ts';

const BSON_CORPUS = 'bson-corpus';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    uri: { type: 'string' },
    'in-process': { type: 'boolean', default: false },
    auth: { type: 'boolean', default: false },
    grep: { type: 'string', default: '' },
    verbose: { type: 'boolean', default: false },
  },
});
const [folder, ...named] = positionals;
const known = [BSON_CORPUS, ...SUITES];
if (!folder || (flags.uri && (flags['in-process'] || flags.auth)) || named.some((suite) => !known.includes(suite))) {
  console.error(
    `Usage: npm run test:specs -- SPECS_DIR [SUITE...] [--uri URI] [--in-process] [--auth] [--grep PATTERN] [--verbose]`,
  );
  console.error(`Suites: ${known.join(' ')}`);
  process.exit(2);
}

const server = flags.uri
  ? undefined
  : await startServer({ auth: flags.auth && { username: 'specs', password: 'specs' } });
const deployment = new Deployment((options) =>
  flags['in-process'] ? server!.client(options) : new MongoClient(flags.uri ?? server!.uri, options),
);
const tallies: Tally[] = [];
for (const suite of named.length > 0 ? named : known) {
  const tally = new Tally(suite);
  if (suite === BSON_CORPUS) {
    const { passed, skipped, failures } = runBsonCorpus(folder);
    tally.passed = passed;
    tally.failures.push(...failures);
    tally.skipped.set('the BSON layer does not parse Extended JSON', Array(skipped).fill('a parse error'));
  } else {
    for (const specCase of casesOf(folder, suite, deployment, server !== undefined)) {
      if (new RegExp(flags.grep).test(specCase.description)) await tally.run(specCase);
    }
  }
  console.log(tally.details(flags.verbose));
  tallies.push(tally);
}
await deployment.close();
await server?.stop();
console.table(Object.fromEntries(tallies.map((tally) => [tally.suite, tally.counts])));
process.exitCode = tallies.some(({ failures }) => failures.length > 0) ? 1 : 0;
