/*
 * A second opinion on plain JSON. Where mingo and this engine differed, a real MongoDB decided. The
 * generators steer round the cases in which mingo is wrong, and a comment names each.
 */
import { deepStrictEqual } from 'node:assert';
import test from 'ava';
import fc from 'fast-check';
import { Query, aggregate, update } from 'mingo';
import { Doc, Double, isArray } from '../values/index.ts';
import { compileFilter } from './match/index.ts';
import { runPipeline } from './pipeline/testing.ts';
import { doc, testContext } from './testing.ts';
import { compileUpdate } from './update/index.ts';

const RUNS = { seed: 20240101, numRuns: 400 };

function plain(value) {
  if (value instanceof Doc) return Object.fromEntries(value.entries().map(([name, item]) => [name, plain(item)]));
  if (isArray(value)) return value.map(plain);
  return value instanceof Double ? value.value : value;
}

const record = (fields, requiredKeys?) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const named = (name, operand) => fc.tuple(name, operand).map(([key, item]) => ({ [key]: item }));
const operator = (names, operand) => named(fc.constantFrom(...names.split(' ')), operand);
const list = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });

const number = fc.oneof(fc.integer({ min: -2, max: 4 }), fc.constant(1.5));
const text = fc.constantFrom('', 'a', 'ab', 'b');
const scalar = fc.oneof(number, text, fc.boolean(), fc.constant(null));
const item = record({ k: number, t: text });
const fields = record(
  {
    n: number,
    s: text,
    any: fc.oneof(scalar, list(scalar)),
    ns: list(number),
    sub: item,
    items: list(item),
    set: fc.uniqueArray(number, { maxLength: 3 }),
  },
  ['n', 's', 'ns', 'items', 'set'],
);
const documents = fc
  .array(fields, { minLength: 1, maxLength: 6 })
  .map((all) => all.map((one, _id) => ({ _id, ...one })));

const path = fc.constantFrom('n', 's', 'any', 'ns', 'sub.k', 'sub.t', 'items.k', 'items.t', 'none');
const ordering = operator('$gt $gte $lt $lte', fc.oneof(number, text));
const condition = fc.oneof(
  scalar,
  ordering,
  operator('$eq $ne', scalar),
  operator('$in $nin', list(scalar)),
  operator('$exists', fc.boolean()),
  operator('$not', ordering),
  operator('$regex', fc.constantFrom('^a', 'b$')),
);
const clause = fc.oneof(
  { arbitrary: named(path, condition), weight: 3 },
  // No null here: mingo matches it with a position beyond the end of an array.
  named(fc.constant('ns.0'), fc.oneof(number, ordering)),
  named(
    fc.constant('ns'),
    fc.oneof(operator('$size', fc.nat(3)), operator('$all', list(number, 1)), operator('$elemMatch', ordering)),
  ),
  named(fc.constant('items'), operator('$elemMatch', record({ k: fc.oneof(number, ordering), t: text }, ['k']))),
);
const filter = fc.oneof(clause, operator('$and $or $nor', list(clause, 1)));

test('filters agree with mingo', (t) => {
  const property = fc.property(documents, filter, (docs, spec) => {
    const { matches } = compileFilter(doc(spec), testContext());
    const query = new Query(spec);
    return docs.every((one) => matches(doc(one)) === query.test(one));
  });
  t.notThrows(() => fc.assert(property, RUNS));
});

const at = (paths, operand) => named(fc.constantFrom(...paths.split(' ')), operand);
const change = fc.oneof(
  operator('$set', at('n any sub.k fresh.x items.$[].k', scalar)),
  operator('$unset', at('n sub.k none ns.0', fc.constant(''))),
  operator('$inc $min $max', at('n sub.k fresh ns.$[]', number)),
  operator('$mul', at('n fresh', fc.integer({ min: 1, max: 3 }))),
  operator('$rename', at('n sub.k none', fc.constantFrom('s', 'fresh'))),
  // Only on an array without repeats: mingo's $addToSet loses elements of others, and leaves repeats in a new one.
  operator('$addToSet', at('set', fc.oneof(number, operator('$each', list(number, 1))))),
  operator('$push', at('ns fresh', fc.oneof(number, operator('$each', list(number, 1))))),
  operator(
    '$push',
    at(
      'ns',
      record({ $each: list(number), $sort: fc.constantFrom(1, -1), $slice: fc.integer({ min: -2, max: 2 }) }, [
        '$each',
      ]),
    ),
  ),
  operator('$pop', at('ns items', fc.constantFrom(1, -1))),
  operator('$pull', fc.oneof(at('ns', fc.oneof(number, ordering)), at('items', record({ k: number })))),
  operator('$pullAll', at('ns', list(number))),
);

test('updates agree with mingo', (t) => {
  const context = testContext();
  const options = { filter: compileFilter(Doc.EMPTY, context) };
  const property = fc.property(fields, change, (before, spec) => {
    const expected = structuredClone(before);
    update(expected, structuredClone(spec));
    deepStrictEqual(plain(compileUpdate(doc(spec), context, options).apply(doc(before))), expected);
  });
  t.notThrows(() => fc.assert(property, RUNS));
});

const numeric = fc.oneof(
  fc.constantFrom('$n', { $size: '$ns' }, { $sum: '$items.k' }, { $ifNull: ['$sub.k', 0] }),
  operator('$add $subtract $max $min', fc.tuple(fc.constant('$n'), number)),
);
const expression = fc.oneof(
  numeric,
  fc.constantFrom('$any', '$items.t', { $concat: ['$s', '!'] }, { $reverseArray: '$ns' }),
  operator('$eq $lt $gte', fc.tuple(numeric, numeric)),
  operator(
    '$filter',
    record({ input: fc.constant('$ns'), cond: operator('$gt', fc.tuple(fc.constant('$$this'), numeric)) }),
  ),
);
const direction = fc.constantFrom(1, -1);
/** These leave the documents fit for any further stage. */
const innerStage = fc.oneof(
  operator('$match', filter),
  operator(
    '$sort',
    fc.tuple(at('n s sub.k', direction), direction).map(([key, _id]) => ({ ...key, _id })),
  ),
  operator('$skip $limit', fc.integer({ min: 1, max: 4 })),
  operator('$set', fc.oneof(at('n', numeric), at('extra', expression))),
  operator('$unset', fc.constantFrom('any', 'sub')),
  fc.constant({ $unionWith: { coll: 'other', pipeline: [] } }),
);
const byId = { $sort: { _id: 1 } };
const ending = fc.oneof(
  fc.constantFrom(
    [],
    // mingo counts no documents as 0, and lists empty buckets, so both are filtered out.
    [{ $count: 'total' }, { $match: { total: { $gt: 0 } } }],
    // No value lies on a boundary: mingo puts one that does in the bucket below.
    [{ $bucket: { groupBy: '$n', boundaries: [-0.5, 1.75, 3.5], default: 9 } }, { $match: { count: { $gt: 0 } } }],
    [{ $unwind: '$ns' }],
    [{ $unwind: { path: '$items', preserveNullAndEmptyArrays: true } }],
    [{ $sortByCount: '$s' }, byId],
    [{ $facet: { first: [{ $limit: 1 }], all: [] } }],
    [{ $lookup: { from: 'other', localField: 'n', foreignField: 'n', as: 'joined' } }],
  ),
  expression.map((x) => [{ $project: { s: 1, x } }]),
  record({
    _id: fc.oneof(numeric, fc.constant('$s')),
    x: operator('$sum $avg $min $max $first $last $push', numeric),
  }).map((spec) => [{ $group: spec }, byId]),
);

test('pipelines agree with mingo', (t) => {
  const property = fc.property(documents, documents, list(innerStage), ending, (c, other, inner, last) => {
    const pipeline = [...inner, ...last];
    const expected = aggregate(structuredClone(c), pipeline, { collectionResolver: () => structuredClone(other) });
    // Through JSON, since mingo leaves a missing result in the document as `undefined`.
    deepStrictEqual(plain(runPipeline(pipeline, { collections: { c, other } })), JSON.parse(JSON.stringify(expected)));
  });
  t.notThrows(() => fc.assert(property, RUNS));
});
