// The entries that need no test runner, by `require`.
const assert = require('node:assert/strict');
const { decode } = require('mongolet/bson');
const { BSON, Filters, MongoClient } = require('mongolet/driver');
const { MongoMemoryReplSet } = require('mongolet/memory-server');

async function main() {
  assert.deepEqual(decode(BSON.serialize({ n: 1 })), { n: 1 });
  const set = await MongoMemoryReplSet.create();
  const client = new MongoClient(set.getUri());
  const parts = client.db().collection('parts');
  await client.withSession((session) => session.withTransaction(() => parts.insertOne({ n: 1 }, { session })));
  assert.equal(await parts.countDocuments(Filters.eq('n', 1)), 1);
  await client.close();
  await set.stop();
  console.log('done');
}
main();
