// For `mongolet run`: checks that the demo data is there, and prints how often it has seen this data.
const assert = require('node:assert/strict');
const { MongoClient } = require('mongolet/driver');

async function main() {
  const client = new MongoClient(process.env.MONGODB_URI);
  assert.ok(await client.db('test').collection('robots').findOne());
  const visits = client.db('test').collection('visits');
  await visits.insertOne({});
  console.log(String(await visits.countDocuments()));
  await client.close();
}
main();
