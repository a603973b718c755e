// Runs inside mongosh, which supplies `db` and `rs`, and waits for each call.
const assert = require('node:assert/strict');

const tour = db.getSiblingDB(process.env.MONGODB_DATABASE);

/** Canonical Extended JSON keeps BSON types apart, and does not depend on the realm that made an object. */
function expect(actual, expected) {
  assert.equal(EJSON.stringify(actual, { relaxed: false }), EJSON.stringify(expected, { relaxed: false }));
}

function crud() {
  tour.items.insertMany(Array.from({ length: 250 }, (_, n) => ({ _id: n, n })));
  expect(tour.items.find().batchSize(40).itcount(), 250);
  expect(tour.items.updateMany({ n: { $lt: 10 } }, { $set: { small: true } }).modifiedCount, 10);
  const price = NumberDecimal('1.50');
  const after = tour.items.findOneAndUpdate({ _id: 200 }, { $set: { price } }, { returnDocument: 'after' });
  expect(after, { _id: 200, n: 200, price });
  expect(tour.items.deleteMany({ small: true }).deletedCount, 10);
  expect(tour.items.countDocuments(), 240);
}

function bulkWrite() {
  const bulk = tour.stock.initializeOrderedBulkOp();
  bulk.insert({ _id: 1, count: 1 });
  bulk.insert({ _id: 2, count: 2 });
  bulk.find({ _id: 1 }).updateOne({ $inc: { count: 10 } });
  bulk.find({ _id: 3 }).upsert().replaceOne({ count: 3 });
  bulk.find({ _id: 2 }).deleteOne();
  const { insertedCount, modifiedCount, upsertedCount, deletedCount } = bulk.execute();
  expect([insertedCount, modifiedCount, upsertedCount, deletedCount], [2, 1, 1, 1]);
}

function aggregation() {
  const totals = tour.stock.aggregate([{ $group: { _id: null, total: { $sum: '$count' } } }]);
  expect(totals.toArray(), [{ _id: null, total: 14 }]);
}

function transaction() {
  tour.accounts.insertOne({ _id: 1, balance: 100 });
  const session = db.getMongo().startSession();
  const { accounts } = session.getDatabase(tour.getName());
  session.startTransaction();
  accounts.updateOne({ _id: 1 }, { $inc: { balance: -30 } });
  expect([accounts.findOne().balance, tour.accounts.findOne().balance], [70, 100]);
  session.commitTransaction();
  session.startTransaction();
  accounts.deleteMany({});
  session.abortTransaction();
  session.endSession();
  expect(tour.accounts.findOne(), { _id: 1, balance: 70 });
}

function changeStream() {
  tour.createCollection('notes');
  const stream = tour.notes.watch();
  tour.notes.insertOne({ _id: 1, text: 'draft' });
  tour.notes.updateOne({ _id: 1 }, { $set: { text: 'final' } });
  expect(stream.next().fullDocument, { _id: 1, text: 'draft' });
  expect(stream.next().updateDescription.updatedFields, { text: 'final' });
  stream.close();
}

function explain() {
  const examined = () => tour.items.find({ n: 20 }).explain('executionStats').executionStats.totalDocsExamined;
  expect(examined(), 240);
  tour.items.createIndex({ n: 1 });
  expect(examined(), 1);
  const { stage, indexName } = tour.items.explain().find({ n: 20 }).finish().queryPlanner.winningPlan.inputStage;
  expect([stage, indexName], ['IXSCAN', 'n_1']);
}

function diagnostics() {
  const { collections, objects, indexes } = tour.stats();
  expect([collections, objects, indexes].map(Number), [4, 244, 5]);
  const { count, nindexes } = tour.items.stats();
  expect([count, nindexes], [240, 2]);

  const hello = db.hello();
  const { set, members } = rs.status();
  expect([set, members.find(({ self }) => self).stateStr], [hello.setName, 'PRIMARY']);
  expect(rs.conf()._id, hello.setName);
  assert.match(db.commandHelp('find'), /^help for: find/);
  expect(db.serverStatus().version, db.version());
}

crud();
bulkWrite();
aggregation();
transaction();
changeStream();
explain();
diagnostics();
print('script finished');
