// The official driver, and the two entries that only Jest loads.
const assert = require('node:assert/strict');
const { TestEnvironment } = require('jest-environment-node');
const official = require('mongodb');
const { ObjectId } = require('mongolet/driver');
const { MongoMemoryServer } = require('mongolet/memory-server');

async function main() {
  assert.equal(ObjectId, official.ObjectId);
  const preset = require('mongolet/jest-preset');
  const environment = require((preset.default ?? preset).testEnvironment);
  assert.ok((environment.default ?? environment).prototype instanceof TestEnvironment);

  const mongod = await MongoMemoryServer.create();
  const client = await official.MongoClient.connect(mongod.getUri());
  const parts = client.db().collection('parts');
  const { insertedId } = await parts.insertOne({});
  assert.deepEqual(await parts.findOne(), { _id: insertedId });
  await client.close();
  await mongod.stop();
  console.log('done');
}
main();
