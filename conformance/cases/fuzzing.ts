// The minimal form of each difference that differential fuzzing found in Mongolet.
import { scenario } from '../suite/case.ts';
import type { Case } from '../suite/case.ts';
import { decimal, double, fails, includes, long, rejects, same } from '../suite/expect.ts';
import { expressions, pipelines, windows } from '../suite/tables.ts';

const TIED = {
  documents: [
    { _id: 1, k: 1, tags: [5, 0], n: 1 },
    { _id: 2, k: 1, tags: [2], n: double(NaN) },
    { _id: 3, k: decimal('1'), tags: 3, n: decimal('2') },
  ],
};
const BY_K = { with: { sortBy: { k: 1 } } };
const densify = { field: 'k', partitionByFields: ['p'], range: { step: long(4), bounds: 'full' } };

export const fuzzingCases: Case[] = [
  ...expressions({ n: 3, x: double(5.4) }, [
    [{ $stdDevSamp: ['$n', 2, '$n'] }, double(0.5773502691896258)],
    [{ $sum: [double(0.8), 3, '$x'] }, double(9.2)],
    [
      { $function: { body: 'function (x) { return JSON.stringify(x); }', args: [/a/], lang: 'js' } },
      '{"$regex":"a","$options":""}',
    ],
    [
      { $function: { body: 'function (x) { return String(x); }', args: [new Date(0)], lang: 'js' } },
      'Thu Jan 01 1970 00:00:00 GMT+0000 (UTC)',
    ],
    [{ $indexOfArray: ['a', '$n'] }, fails(50809)],
    [{ $setIntersection: [[1], 1, '$missing'] }, fails(17047)],
    [{ $concat: ['$missing', 'a', 1] }, fails(16702)],
    [{ $concat: ['$missing', 1] }, null],
    [{ $concatArrays: ['$missing', [1], 1] }, fails(28664)],
    [{ $setUnion: [null, 1, '$missing'] }, null],
  ]),
  ...pipelines(TIED, [
    [
      [{ $group: { _id: '$tags' } }, { $sort: { _id: 1 } }],
      [{ _id: 3 }, { _id: [2] }, { _id: [5, 0] }],
    ],
    [[{ $match: { _id: 0 } }, { $set: { x: { $lastN: { input: 4, n: 2 } } } }], []],
    [[{ $match: { _id: 0 } }, { $set: { x: { $regexFind: { input: 4, regex: 'a' } } } }], []],
    [
      [
        {
          $graphLookup: {
            from: '<self>',
            startWith: { $literal: { $z: 1 } },
            connectFromField: 'k',
            connectToField: '_id',
            as: 'x',
          },
        },
      ],
      fails(2),
    ],
    [[{ $bucketAuto: { groupBy: '$k', buckets: 3 } }], [{ _id: { min: 1, max: decimal('1') }, count: 3 }]],
    [[{ $match: { $jsonSchema: { properties: { n: { multipleOf: double(NaN) } } } } }], fails(2)],
    [[{ $project: { a: 0, 'a.b': 'text' } }], fails(31249)],
    [[{ $fill: { partitionByFields: [null], output: { n: { value: 0 } } } }, { $count: 'n' }], [{ n: 3 }]],
    [[{ $unionWith: { coll: '<self>', pipeline: [null] } }, { $count: 'n' }], [{ n: 6 }]],
    [[{ $unionWith: { pipeline: [{ $documents: { $z: 1 } }] } }], fails(31325)],
    [[{ $unwind: 'a\0b' }], fails(28818)],
    [
      [{ $densify: { field: 'k', range: { step: 3, bounds: [1, 5] } } }, { $match: { _id: null } }],
      [{ k: decimal('4') }],
    ],
  ]),
  ...pipelines(
    {
      documents: [
        { _id: 1, p: 1, k: 6 },
        { _id: 2, p: 2, k: 7 },
      ],
    },
    [[[{ $densify: densify }, { $match: { _id: null } }], [{ p: 2, k: long(6) }]]],
  ),
  ...windows(TIED, [
    [{ $count: {}, window: { range: ['unbounded', 'current'] } }, [1, 2, 3], BY_K],
    [{ $count: {}, window: { range: ['current', 0] } }, [3, 2, 1], BY_K],
    [{ $sum: 1, window: { documents: ['$$z', 0] } }, fails(9)],
    [{ $bottom: { sortBy: [], output: '$k' } }, fails(5788604)],
  ]),
  ...windows(
    {
      documents: [
        { _id: 1, n: decimal('1'), x: double(-Infinity) },
        { _id: 2, n: 7, x: 1 },
        { _id: 3, n: 4, x: 2 },
      ],
    },
    [
      [{ $covariancePop: ['$x', 0] }, Array(3).fill(double(-Infinity))],
      [{ $covariancePop: ['$x', -1] }, Array(3).fill(double(-Infinity))],
      [{ $covariancePop: [double(3.75), '$n'] }, Array(3).fill(decimal('0E+14'))],
    ],
  ),
  scenario('an index on one position of an array is parallel to another array', async ({ collection }) => {
    await collection.createIndex({ 'a.1': 1, b: 1 });
    await rejects(collection.insertOne({ a: [1, 2], b: [3] }), 171);
  }),
  scenario('an index with a collation refuses a symbol', async ({ collection, driver }) => {
    await collection.createIndex({ a: 1 }, { collation: { locale: 'en' } });
    await rejects(collection.insertOne({ a: new driver.BSONSymbol('a') }), 201);
  }),
  scenario('arithmetic on a decimal NaN counts as a change', async ({ collection }) => {
    await collection.insertOne({ n: decimal('NaN') });
    includes(await collection.updateOne({}, { $mul: { n: 1 } }), { modifiedCount: 1 });
  }),
  scenario('distinct on an indexed position skips documents without it', async ({ collection }) => {
    await collection.createIndex({ 'a.0': 1 });
    await collection.insertOne({ _id: 1 });
    same(await collection.distinct('a.0'), []);
  }),
  scenario("an update's pipeline takes the operands of a union as written", async ({ collection }) => {
    await collection.insertOne({ _id: 1 });
    await rejects(collection.updateOne({}, [{ $set: { b: { $setUnion: ['text', '$missing'] } } }]), 17043);
  }),
  scenario("a bad constant in an update's pipeline fails only on a match", async ({ collection }) => {
    const update = [{ $set: { b: { $abs: 'text' } } }];
    await collection.insertOne({ _id: 1 });
    includes(await collection.updateOne({ _id: 2 }, update), { matchedCount: 0 });
    await rejects(collection.updateOne({ _id: 1 }, update), 28765);
  }),
];
