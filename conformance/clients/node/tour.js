// node tour.js MAJOR: the same tour through version 5, 6 or 7 of the official Node.js driver.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

const require = createRequire(import.meta.url);
const driver = `mongodb${process.argv[2]}`;
const { Decimal128, GridFSBucket, Long, MongoClient, ObjectId } = require(driver);

const CLIENT_BULK_WRITE_WIRE_VERSION = 25;

async function crud(db) {
  const items = db.collection('items');
  const typed = { _id: new ObjectId(), at: new Date(5), price: new Decimal128('1.50'), big: Long.MAX_VALUE };
  await items.insertOne(typed);
  assert.deepEqual(await items.findOne({ price: 1.5 }), typed);

  const numbers = Array.from({ length: 250 }, (_, n) => n);
  await items.insertMany(numbers.map((n) => ({ _id: n, n })));
  const inBatches = items.find({ n: { $gte: 0 } }, { sort: { n: -1 }, batchSize: 40 });
  assert.deepEqual(await inBatches.map(({ n }) => n).toArray(), numbers.toReversed());
  await assert.rejects(items.insertOne({ _id: 7 }), { code: 11000, keyValue: { _id: 7 } });

  assert.equal((await items.updateMany({ n: { $lt: 10 } }, { $set: { small: true } })).modifiedCount, 10);
  const after = { returnDocument: 'after', includeResultMetadata: false };
  assert.deepEqual(await items.findOneAndUpdate({ _id: 20 }, { $inc: { n: 5 } }, after), { _id: 20, n: 25 });
  assert.equal((await items.deleteMany({ small: true })).deletedCount, 10);
  assert.equal(await items.countDocuments(), 241);
}

async function bulkWrite(db) {
  const stock = db.collection('stock');
  const result = await stock.bulkWrite([
    { insertOne: { document: { _id: 1, count: 1 } } },
    { insertOne: { document: { _id: 2, count: 2 } } },
    { updateOne: { filter: { _id: 1 }, update: { $inc: { count: 10 } } } },
    { replaceOne: { filter: { _id: 3 }, replacement: { count: 3 }, upsert: true } },
    { deleteOne: { filter: { _id: 2 } } },
  ]);
  const { insertedCount, modifiedCount, upsertedIds, deletedCount } = result;
  assert.deepEqual([insertedCount, modifiedCount, upsertedIds, deletedCount], [2, 1, { 3: 3 }, 1]);

  await assert.rejects(stock.insertMany([{ _id: 1 }, { _id: 4, count: 4 }], { ordered: false }), { code: 11000 });
  assert.deepEqual(await stock.distinct('count'), [3, 4, 11]);
}

/** The bulk write that spans collections came with MongoDB 8.0 and version 6.10 of the driver. */
async function clientBulkWrite(db, client) {
  const { maxWireVersion } = await db.command({ hello: 1 });
  if (!client.bulkWrite || maxWireVersion < CLIENT_BULK_WRITE_WIRE_VERSION) return;
  const [left, right] = ['left', 'right'].map((name) => db.collection(name).namespace);
  const writes = [
    { namespace: left, name: 'insertOne', document: { _id: 1 } },
    { namespace: right, name: 'updateOne', filter: { _id: 2 }, update: { $set: { a: 1 } }, upsert: true },
  ];
  const result = await client.bulkWrite(writes, { verboseResults: true });
  assert.deepEqual([result.insertedCount, result.updateResults.get(1).upsertedId], [1, 2]);
  assert.deepEqual(await db.collection('right').find().toArray(), [{ _id: 2, a: 1 }]);
}

async function aggregation(db) {
  await db.collection('fruit').insertMany([
    { _id: 'fig', price: 3 },
    { _id: 'pear', price: 2 },
  ]);
  await db.collection('sales').insertMany([
    { fruit: 'fig', count: 1 },
    { fruit: 'pear', count: 7 },
    { fruit: 'fig', count: 2 },
  ]);
  const takings = db
    .collection('sales')
    .aggregate([
      { $lookup: { from: 'fruit', localField: 'fruit', foreignField: '_id', as: 'listed' } },
      { $unwind: '$listed' },
      { $group: { _id: '$fruit', total: { $sum: { $multiply: ['$count', '$listed.price'] } } } },
      { $sort: { total: -1 } },
    ]);
  assert.deepEqual(await takings.toArray(), [
    { _id: 'pear', total: 14 },
    { _id: 'fig', total: 9 },
  ]);
}

async function transaction(db, client) {
  const accounts = db.collection('accounts');
  const balances = async (session) =>
    (await accounts.find({}, { session, sort: { _id: 1 } }).toArray()).map(({ balance }) => balance);
  await accounts.insertMany([
    { _id: 1, balance: 100 },
    { _id: 2, balance: 0 },
  ]);
  await client.withSession(async (session) => {
    await session.withTransaction(async () => {
      await accounts.updateOne({ _id: 1 }, { $inc: { balance: -30 } }, { session });
      await accounts.updateOne({ _id: 2 }, { $inc: { balance: 30 } }, { session });
      assert.deepEqual(await balances(session), [70, 30]);
      assert.deepEqual(await balances(), [100, 0]);
    });
    session.startTransaction();
    await accounts.deleteMany({}, { session });
    await session.abortTransaction();
  });
  assert.deepEqual(await balances(), [70, 30]);
}

async function changeStream(db) {
  const notes = await db.createCollection('notes');
  const stream = notes.watch([], { maxAwaitTimeMS: 50 });
  // The driver opens the stream on its first read.
  assert.equal(await stream.tryNext(), null);
  await notes.insertOne({ _id: 1, text: 'draft' });
  await notes.updateOne({ _id: 1 }, { $set: { text: 'final' } });
  await notes.deleteOne({ _id: 1 });
  const [inserted, updated, deleted] = [await stream.next(), await stream.next(), await stream.next()];
  await stream.close();
  assert.deepEqual(inserted.fullDocument, { _id: 1, text: 'draft' });
  assert.deepEqual(updated.updateDescription.updatedFields, { text: 'final' });
  assert.deepEqual([deleted.operationType, deleted.documentKey], ['delete', { _id: 1 }]);

  const resumed = notes.watch([], { resumeAfter: inserted._id });
  assert.deepEqual(await resumed.next(), updated);
  await resumed.close();
}

async function gridFs(db) {
  const bucket = new GridFSBucket(db);
  const content = Buffer.alloc(600_000, 'three chunks');
  await pipeline(Readable.from([content]), bucket.openUploadStream('file'));
  assert.ok(content.equals(await buffer(bucket.openDownloadStreamByName('file'))));
}

const client = await MongoClient.connect(process.env.MONGODB_URI);
const db = client.db(process.env.MONGODB_DATABASE);
for (const step of [crud, bulkWrite, clientBulkWrite, aggregation, transaction, changeStream, gridFs]) {
  await step(db, client);
}
await client.close();
console.log(require(`${driver}/package.json`).version);
