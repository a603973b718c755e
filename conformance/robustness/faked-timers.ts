// Run by connections.test.ts. It must end by itself, with timers that never fire and a server stopped in mid-work.
import { mock } from 'node:test';
import { startServer } from '../../server/index.ts';

mock.timers.enable({ apis: ['setTimeout', 'setInterval', 'setImmediate', 'Date'] });
const server = await startServer();
const db = server.client().db('test');
const c = db.collection('c');
await c.insertOne({ at: new Date() });
await c.createIndex({ at: 1 }, { expireAfterSeconds: 3600 });

const spread = ['a', 'b', 'c'].flatMap((name) => [
  { $set: { [name]: { $range: [0, 9999] } } },
  { $unwind: `$${name}` },
]);
const endless = { aggregate: 'c', pipeline: [...spread, { $count: 'n' }, { $out: 'copy' }], cursor: {} };
const timedOut = await db.command({ ...endless, maxTimeMS: 30 }).catch((error: { code: number }) => error.code);
const awaited = await c.watch([], { maxAwaitTimeMS: 20 }).tryNext();

const inFlight = db.command(endless).catch(() => 'ended');
await c.findOne();
await server.stop();
console.log(JSON.stringify({ timedOut, awaited, inFlight: await inFlight }));
