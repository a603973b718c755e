import { Binary, BSONRegExp, Code, MaxKey, MinKey, ObjectId, Timestamp } from 'bson';
import { scenario, since } from '../suite/case.ts';
import { any, date, decimal, double, fails, includes, long, rejects, same, sameSet } from '../suite/expect.ts';
import { holds, steps, yields } from '../suite/tables.ts';

const given = [
  { _id: 1, n: 10, tags: ['a', 'b'] },
  { _id: 2, n: 20, tags: 'a' },
  { _id: 3, n: 20 },
];
const EVERY_TYPE = {
  _id: new ObjectId(),
  numbers: [1, long(1), double(1), decimal('1.0'), double(-0), NaN],
  text: 'nul \0 and 🧭',
  nested: { '': null, 'a.b': true, $x: [] },
  others: [new Binary(Buffer.of(1, 2), 128), new BSONRegExp('a', 'ix'), new Code('f()'), date('1901-01-01')],
  markers: [new MinKey(), new MaxKey(), new Timestamp({ t: 1, i: 2 })],
};
const REPEATED = [{ _id: 1 }, { _id: double(1) }, { _id: 2 }];
const DUPLICATE = { index: 1, code: 11000, keyPattern: { _id: 1 } };

export const crudCases = [
  steps('every BSON type comes back as it was stored', [holds([EVERY_TYPE])], { given: [EVERY_TYPE] }),
  steps('insert generates a missing _id', [
    [{ insert: '<self>', documents: [{ a: 1 }] }, { n: 1 }],
    holds([{ _id: any('objectId'), a: 1 }]),
  ]),
  steps('an ordered insert stops at an error', [
    [
      { insert: '<self>', documents: REPEATED },
      { n: 1, writeErrors: [DUPLICATE] },
    ],
    holds([{ _id: 1 }]),
  ]),
  steps('an unordered insert goes on', [
    [
      { insert: '<self>', documents: REPEATED, ordered: false },
      { n: 2, writeErrors: [DUPLICATE] },
    ],
    holds([{ _id: 1 }, { _id: 2 }]),
  ]),
  steps('insert refuses an array as _id, and an empty batch', [
    [{ insert: '<self>', documents: [{ _id: [1] }] }, fails(53)],
    [{ insert: '<self>', documents: [] }, fails(16)],
  ]),
  steps(
    'update counts what matched and what changed',
    [
      [
        { update: '<self>', updates: [{ q: {}, u: { $set: { n: 20 } }, multi: true }] },
        { n: 3, nModified: 1 },
      ],
      [{ update: '<self>', updates: [{ q: {}, u: { n: 1 }, multi: true }] }, fails(9)],
    ],
    { given },
  ),
  steps('an upsert starts from the equalities of its filter', [
    [
      {
        update: '<self>',
        updates: [{ q: { _id: 7, 'a.b': 1, c: { $gt: 0 } }, u: { $setOnInsert: { d: 2 } }, upsert: true }],
      },
      { n: 1, nModified: 0, upserted: [{ index: 0, _id: 7 }] },
    ],
    holds([{ _id: 7, a: { b: 1 }, d: 2 }]),
  ]),
  steps(
    'update takes a sort',
    [
      [{ update: '<self>', updates: [{ q: {}, u: { n: 0 }, sort: { _id: -1 } }] }, { nModified: 1 }],
      [{ find: '<self>', filter: { n: 0 } }, yields({ _id: 3 })],
    ],
    { given, since: '8.0' },
  ),
  steps(
    'delete removes one or all',
    [
      [{ delete: '<self>', deletes: [{ q: { n: 20 }, limit: 1 }] }, { n: 1 }],
      [{ delete: '<self>', deletes: [{ q: {}, limit: 2 }] }, fails(9)],
      [
        { delete: '<self>', deletes: [{ q: { $expr: { $gte: ['$n', '$$least'] } }, limit: 0 }], let: { least: 10 } },
        { n: 2 },
      ],
      holds([]),
    ],
    { given },
  ),
  steps(
    'findAndModify returns the old or the new document',
    [
      [
        { findAndModify: '<self>', sort: { _id: -1 }, update: { $inc: { n: 1 } } },
        { value: given[2], lastErrorObject: { n: 1, updatedExisting: true } },
      ],
      [
        { findAndModify: '<self>', query: { _id: 4 }, update: { n: 4 }, upsert: true, new: true },
        { value: { _id: 4, n: 4 }, lastErrorObject: { upserted: 4 } },
      ],
      [{ findAndModify: '<self>', query: { n: 21 }, remove: true }, { value: { _id: 3 } }],
      [
        { findAndModify: '<self>', query: { n: 21 }, remove: true },
        { value: null, lastErrorObject: { n: 0 } },
      ],
      [{ findAndModify: '<self>', remove: true, update: {} }, fails(9)],
    ],
    { given },
  ),
  steps(
    'count obeys its filter, skip and limit',
    [
      [{ count: '<self>', query: { n: 20 } }, { n: 2 }],
      [{ count: '<self>', skip: 2, limit: 5 }, { n: 1 }],
      [{ count: '<other>' }, { n: 0 }],
    ],
    { given },
  ),
  scenario('distinct opens arrays', async ({ collection }) => {
    await collection.insertMany(given);
    sameSet(await collection.distinct('tags'), ['a', 'b']);
    same(await collection.distinct('n', { _id: { $gt: 1 } }), [20]);
  }),
  steps(
    'bulkWrite writes to several collections',
    [
      [
        {
          bulkWrite: 1,
          $db: 'admin',
          nsInfo: [{ ns: '<db>.<self>' }, { ns: '<db>.<other>' }],
          ops: [
            { insert: 1, document: { _id: 9 } },
            { update: 0, filter: { n: 20 }, updateMods: { $inc: { n: 1 } }, multi: true },
            { delete: 0, filter: { _id: 1 } },
          ],
        },
        { nErrors: 0, nInserted: 1, nMatched: 2, nModified: 2, nDeleted: 1 },
      ],
      holds([{ _id: 9 }], '<other>'),
    ],
    { given, ...since('8.0') },
  ),
  scenario('mapReduce answers inline', async ({ collection, command }) => {
    await collection.insertMany(given);
    const [map, reduce] = ['function () { emit(this.n, this._id) }', 'function (key, ids) { return Array.sum(ids) }'];
    const { results } = await command({ mapReduce: collection.collectionName, map, reduce, out: { inline: 1 } });
    sameSet(results, [
      { _id: double(10), value: double(1) },
      { _id: double(20), value: double(5) },
    ]);
  }),
  scenario('getMore continues a cursor until killCursors ends it', async ({ client, db, collection, defer }) => {
    await collection.insertMany(given);
    const session = client.startSession();
    defer(() => session.endSession());
    const options = { session, promoteLongs: false };
    const name = collection.collectionName;
    const { cursor } = await db.command({ find: name, sort: { _id: 1 }, batchSize: 1 }, options);
    const next = { getMore: cursor.id, collection: name, batchSize: 1 };
    includes(await db.command(next, options), { cursor: { nextBatch: [given[1]], id: cursor.id } });
    includes(await db.command({ killCursors: name, cursors: [cursor.id] }, options), { cursorsKilled: [cursor.id] });
    await rejects(db.command(next, options), 43);
  }),
  scenario('a first batch holds 101 documents, and the driver reads the rest', async ({ collection }) => {
    await collection.insertMany(Array.from({ length: 250 }, (_, _id) => ({ _id })));
    const cursor = collection.find().sort({ _id: 1 });
    await cursor.hasNext();
    same(cursor.bufferedCount(), 101);
    same(
      (await cursor.toArray()).map(({ _id }) => _id),
      [...Array(250).keys()],
    );
  }),
  scenario('a bulk write reports each error, and what succeeded', async ({ collection }) => {
    const models = REPEATED.map((document) => ({ insertOne: { document } }));
    const error = await rejects(collection.bulkWrite(models, { ordered: false }), 11000);
    same([error.name, error.result.insertedCount, error.writeErrors[0].index], ['MongoBulkWriteError', 2, 1]);
  }),
];
