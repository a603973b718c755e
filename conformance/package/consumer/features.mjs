// Each feature that loads a file or a dependency on first use, which is what packaging can break.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { startServer } from 'mongolet';
import { BSON, Decimal128, MongoClient } from 'mongolet/driver';

const folder = fs.mkdtempSync('features-');
const SEEDS = {
  'json.json': '[{ "_id": 1, "sku": "bolt" }]',
  'lines.jsonl': '{ "_id": { "$numberInt": "1" }, "sku": "bolt" }\n',
  'shell.js': "[{ _id: NumberInt(1), sku: 'bolt' }]",
  'csv.csv': '_id,sku\n1,bolt\n',
  'tsv.tsv': '_id\tsku\n1\tbolt\n',
  'yaml.yaml': '- _id: 1\n  sku: bolt\n',
  'bson.bson': BSON.serialize({ _id: 1, sku: 'bolt' }),
  'zipped.json.gz': gzipSync('[{ "_id": 1, "sku": "bolt" }]'),
};
const [seed, dbPath] = [path.join(folder, 'seed'), path.join(folder, 'data')];
fs.mkdirSync(seed);
for (const [name, contents] of Object.entries(SEEDS)) fs.writeFileSync(path.join(seed, name), contents);

// A password that is not ASCII needs SASLprep.
const auth = { username: 'root', password: 'pässword' };
const server = await startServer({ seed, dbPath, auth });
const db = server.client().db('test');
for (const name of Object.keys(SEEDS)) {
  assert.deepEqual(await db.collection(name.split('.')[0]).find().toArray(), [{ _id: 1, sku: 'bolt' }], name);
}
assert.ok(Object.values(await server.seed('sample.archive.gz')).some((count) => count > 0));

const parts = db.collection('json');
assert.equal((await parts.find({ $where: 'this.sku.length === 4' }).toArray()).length, 1);

await parts.createIndex({ sku: 'text' });
assert.equal(await parts.countDocuments({ $text: { $search: 'the bolts' } }), 1);

const { root } = await parts.aggregate([{ $project: { root: { $sqrt: new Decimal128('2') } } }]).first();
assert.equal(String(root), '1.414213562373095048801688724209698');
const { log } = await parts.aggregate([{ $project: { log: { $ln: new Decimal128('2') } } }]).first();
assert.match(String(log), /^0\.693147180559945309417232121458/);

for (const compressor of ['zstd', 'snappy', 'zlib']) {
  const client = new MongoClient(server.uri, { compressors: [compressor] });
  assert.equal(await client.db('test').collection('json').countDocuments(), 1);
  await client.close();
}
assert.match(Object.keys(createRequire(import.meta.url).cache).join(), /wasm-zstd.*snappyjs/);

const snapshot = server.snapshot();
await parts.insertMany(Array.from({ length: 2000 }, (_, n) => ({ n })));
await parts.createIndex({ n: 1 });
assert.equal(await parts.countDocuments({ n: { $gte: 1000 } }), 1000);
server.restore(snapshot);
await server.stop();

for (const options of [{ dbPath, auth }, { seed: path.join(dbPath, 'dump') }]) {
  const next = await startServer(options);
  assert.equal(await next.client().db('test').collection('json').countDocuments(), 1);
  await next.stop();
}
console.log('done');
