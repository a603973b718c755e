import assert from 'node:assert/strict';
import { once } from 'node:events';
import mongoose, { Schema } from 'mongoose';

const Author = mongoose.model(
  'Author',
  new Schema({ email: { type: String, required: true, unique: true, lowercase: true }, credit: Number }),
);
const bookSchema = new Schema(
  {
    title: { type: String, required: true, text: true },
    pages: { type: Number, min: 1 },
    tags: [String],
    author: { type: Schema.Types.ObjectId, ref: 'Author' },
  },
  { timestamps: true, optimisticConcurrency: true },
);
Author.schema.virtual('books', { ref: 'Book', localField: '_id', foreignField: 'author' });
const Book = mongoose.model('Book', bookSchema);

const titles = (books) => books.map(({ title }) => title);

async function schemasAndIndexes() {
  await Promise.all([Author.init(), Book.init()]);
  // An index that the server lists differently from how it was declared would show up here.
  for (const model of [Author, Book]) assert.deepEqual(await model.diffIndexes(), { toDrop: [], toCreate: [] });

  await Author.create([
    { email: 'A@example.com', credit: 100 },
    { email: 'b@example.com', credit: 0 },
  ]);
  const duplicate = { code: 11000, keyPattern: { email: 1 }, keyValue: { email: 'a@example.com' } };
  await assert.rejects(Author.create({ email: 'a@example.com' }), duplicate);
  await assert.rejects(Book.create({ title: 'Blank', pages: 0 }), { name: 'ValidationError' });
}

async function crud() {
  const author = await Author.findOne({ email: 'a@example.com' }).orFail();
  const [rivers] = await Book.insertMany([
    { title: 'Rivers', pages: 100, author },
    { title: 'Hills', pages: 250, author },
    { title: 'Scraps', pages: 5 },
  ]);
  const stale = await Book.findById(rivers._id);
  rivers.tags.push('water');
  await rivers.save();
  await assert.rejects(stale.set({ pages: 1 }).save(), { name: 'VersionError' });

  const longer = await Book.findOneAndUpdate({ tags: 'water' }, { $inc: { pages: 20 } }, { returnDocument: 'after' });
  assert.deepEqual([longer.title, longer.pages, longer.createdAt], ['Rivers', 120, rivers.createdAt]);
  assert.deepEqual(titles(await Book.find({ $text: { $search: 'hill' } })), ['Hills']);
  assert.equal((await Book.deleteMany().where('pages').lt(10)).deletedCount, 1);
}

async function populate() {
  const book = await Book.findOne({ title: 'Hills' }).populate('author');
  assert.equal(book.author.email, 'a@example.com');
  await book.author.populate({ path: 'books', options: { sort: 'title' } });
  assert.deepEqual(titles(book.author.books), ['Hills', 'Rivers']);
}

async function bulkWrite() {
  const result = await Book.bulkWrite([
    { insertOne: { document: { title: 'Lakes', pages: 30, tags: ['water'] } } },
    { updateOne: { filter: { title: 'Hills' }, update: { $addToSet: { tags: 'land' } } } },
    { updateOne: { filter: { title: 'Maps' }, update: { pages: 8 }, upsert: true } },
    { deleteOne: { filter: { pages: 8 } } },
  ]);
  assert.deepEqual(
    [result.insertedCount, result.modifiedCount, result.upsertedCount, result.deletedCount],
    [1, 1, 1, 1],
  );
}

async function aggregation() {
  const byTag = Book.aggregate()
    .unwind('tags')
    .group({ _id: '$tags', pages: { $sum: '$pages' } })
    .sort('_id');
  assert.deepEqual(await byTag, [
    { _id: 'land', pages: 250 },
    { _id: 'water', pages: 150 },
  ]);
}

async function transaction() {
  const credits = async () => (await Author.find().sort('email')).map(({ credit }) => credit);
  await mongoose.connection.transaction(async (session) => {
    await Author.updateOne({ email: 'a@example.com' }, { $inc: { credit: -30 } }, { session });
    await Author.updateOne({ email: 'b@example.com' }, { $inc: { credit: 30 } }, { session });
    assert.deepEqual(await credits(), [100, 0]);
  });
  const failing = mongoose.connection.transaction(async (session) => {
    await Author.updateMany({}, { credit: 0 }, { session });
    await Author.create([{ email: 'b@example.com' }], { session });
  });
  await assert.rejects(failing, { code: 11000 });
  assert.deepEqual(await credits(), [70, 30]);
}

async function changeStream() {
  // Mongoose opens the stream in the background, so a start time keeps it from missing the write.
  const { operationTime } = await mongoose.connection.db.command({ ping: 1 });
  const options = { fullDocument: 'updateLookup', startAtOperationTime: operationTime };
  const stream = Book.watch([{ $match: { operationType: 'update' } }], options);
  const changed = once(stream, 'change');
  await Book.create({ title: 'Filtered out' });
  await Book.updateOne({ title: 'Lakes' }, { pages: 31 });
  const [{ fullDocument, updateDescription }] = await changed;
  await stream.close();
  assert.deepEqual([fullDocument.title, updateDescription.updatedFields.pages], ['Lakes', 31]);
}

await mongoose.connect(process.env.MONGODB_URI, { dbName: process.env.MONGODB_DATABASE });
for (const step of [schemasAndIndexes, crud, populate, bulkWrite, aggregation, transaction, changeStream]) await step();
await mongoose.disconnect();
console.log(mongoose.version);
