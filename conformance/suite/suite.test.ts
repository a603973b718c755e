import fs from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { startServer } from '../../server/index.ts';
import { OPERATORS } from '../../server/language/expression/table.ts';
import { AREAS } from '../cases/index.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { startMongod } from '../targets/mongod.ts';
import { targetsOf } from '../targets/target.ts';
import { SERVER_WIDE, scenario, since } from './case.ts';
import { runConformance } from './command-line.ts';
import { any, double, includes, long, near, rejects, same } from './expect.ts';
import { Coverage } from './features.ts';
import { runSuite } from './run.ts';

async function serve(t, options = {}) {
  const server = await startServer(options);
  t.teardown(() => server.stop());
  return server;
}

for (const [index, driver] of ['paired', 'official'].entries()) {
  test(`every case passes through the ${driver} driver, and every supported feature has one`, async (t) => {
    const coverage = new Coverage();
    t.true(coverage.unused().includes('Window functions: $rank'));
    const onCommand = (name, command) => coverage.record(name, command);
    const { results } = await runSuite(AREAS, targetsOf(await serve(t))[index], { serverWide: true, onCommand });
    t.deepEqual(
      results.filter(({ status }) => status !== 'passed'),
      [],
    );
    t.deepEqual(coverage.unused(), []);
  });
}

test.serial('a broken operator fails the suite, and shows in each report', async (t) => {
  const operators = OPERATORS as Map<string, unknown>;
  const ceil = operators.get('$ceil');
  operators.set('$ceil', operators.get('$floor'));
  t.teardown(() => operators.set('$ceil', ceil));
  const [json, junit] = ['r.json', 'r.xml'].map((name) => path.join(temporaryFolder(t), name));
  const printed: string[] = [];
  const args = ['--grep', '\\$ceil|\\$floor', '--json', json, '--junit', junit];
  t.false(await runConformance(args, undefined, (text) => printed.push(text)));
  t.regex(printed[0], /FAILED expression .*\$ceil.*\n.*expected 1\.0, got 0\.0[^]*all +4 +2 +2 +0/);
  t.deepEqual(
    JSON.parse(fs.readFileSync(json, 'utf8')).runs.map(({ target }) => target),
    ['paired', 'official'],
  );
  t.is(fs.readFileSync(junit, 'utf8').match(/<failure message="[^"<]+"\/>/g)?.length, 4);
});

test("on a user's server it keeps to its own databases and skips what is server-wide", async (t) => {
  const server = await serve(t, {
    seed: { shop: { orders: [{ _id: 1 }] } },
    auth: { username: 'me', password: 'secret' },
  });
  const client = server.client();
  t.teardown(() => client.close());
  const databases = async () => (await client.db('admin').command({ listDatabases: 1, nameOnly: true })).databases;
  const before = await databases();
  const printed: string[] = [];
  const args = ['--grep', '^(catalog|administration) ', '--driver', 'paired'];
  t.true(await runConformance(args, server.uri, (text) => printed.push(text)));
  t.regex(printed[0], /\d skipped: changes the whole server/);
  t.deepEqual(await databases(), before);
  t.false(await runConformance(['--grep', 'fsync', '--min-passed', '90'], server.uri, () => {}));
});

test('a leaked cursor fails its case alone, and what a server lacks is skipped', async (t) => {
  const leak = scenario('leak', async ({ collection, command }) => {
    await collection.insertOne({});
    await command({ find: collection.collectionName, batchSize: 0 });
  });
  const cases = [
    leak,
    ...[{}, since('10.0'), SERVER_WIDE, { replicaSet: true }].map((needs) => scenario('idle', async () => {}, needs)),
  ];
  const { results } = await runSuite({ cases }, targetsOf(await serve(t, { standalone: true }))[0]);
  t.deepEqual(
    results.map(({ status }) => status),
    ['failed', 'passed', 'skipped', 'skipped', 'skipped'],
  );
  t.regex(results[0].reason!, /a cursor was left open/);
});

test('expectations can fail', async (t) => {
  t.throws(() => same(long(1), 1), { message: /type/ });
  t.throws(() => same({ a: 1, b: 1 }, { b: 1, a: 1 }), { message: /field order/ });
  t.throws(() => same('1', any('number')));
  t.throws(() => same(double(1.001), near(1)));
  t.throws(() => includes({ a: [{ b: 1 }, {}] }, { a: [{ b: 1 }] }));
  await t.throwsAsync(rejects(Promise.resolve({ ok: 1 }), 2), { message: /got success/ });
  await t.throwsAsync(rejects(Promise.reject({ code: 9 }), 2), { message: /got 9/ });
});

test('a mongod that cannot start is reported', async (t) => {
  await t.throwsAsync(startMongod(path.join(temporaryFolder(t), 'absent')), { message: /did not start:\n.*ENOENT/ });
});
