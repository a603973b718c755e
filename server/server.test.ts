import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import test from 'ava';
import { MongoClient } from 'mongodb';
import { startServer } from './index.ts';

test('both drivers see the same data', async (t) => {
  await using server = await startServer();
  await using official = new MongoClient(`mongodb://localhost:${server.port}`);
  await server.client().db().collection('c').insertOne({ _id: 1 });
  t.deepEqual(await official.db().collection('c').find().toArray(), [{ _id: 1 }]);
});

test('servers in one process share nothing', async (t) => {
  await using first = await startServer({ listen: false });
  await using second = await startServer({ listen: false });
  await first.client().db().collection('c').insertOne({});
  t.is(await second.client().db().collection('c').countDocuments(), 0);
});

test('an unknown or mistyped option is refused', async (t) => {
  await t.throwsAsync(startServer({ prot: 1 }), { message: /Unknown server option 'prot'/ });
  await t.throwsAsync(startServer({ port: '1' }), { message: /'port' must be of type number/ });
});

test('a script that starts, uses and stops a server exits by itself', async (t) => {
  const script = `
    import { startServer } from './server/index.ts';
    const server = await startServer();
    const things = server.client().db().collection('things');
    await things.createIndex({ at: 1 }, { expireAfterSeconds: 60 });
    await things.insertMany([{}, {}, {}]);
    await things.find().batchSize(1).next();
    await server.stop();
    await server.stop();
    console.log('stopped');`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--import=tsx', '--input-type=module', '-e', script]);
  t.is(stdout, 'stopped\n');
});
