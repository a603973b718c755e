import test from 'ava';
import { Double, Timestamp, formatValue, valuesIdentical } from '../../values/index.ts';
import { compileFilter } from '../match/index.ts';
import { doc, testContext, value } from '../testing.ts';
import { compileUpdate } from './index.ts';

function compile(spec, { filter = {}, arrayFilters = [] } = {}) {
  const context = testContext();
  return compileUpdate(value(spec), context, {
    filter: compileFilter(doc(filter), context),
    arrayFilters: arrayFilters.map(doc),
  });
}

const title = (...parts) => parts.map((part) => formatValue(value(part ?? {}), 120)).join(' ');

/** A number is the expected error code. Types and field order count. */
function check(t, run, expected) {
  if (typeof expected === 'number') t.throws(run, { code: expected });
  else t.true(valuesIdentical(run(), doc(expected)), formatValue(run()));
}

for (const [before, spec, expected, options] of [
  [{ z: 1 }, { $set: { c: 1, 'b.y': 1 }, $inc: { a: 1, 'b.x': 1 } }, { z: 1, a: 1, b: { x: 1, y: 1 }, c: 1 }],
  [{ a: [1] }, { $set: { 'a.3.b': 1 } }, { a: [1, null, null, { b: 1 }] }],
  [{ a: [1] }, { $set: { 'a.1500002': 1 } }, 34],
  [{ a: [[], [], [], [], []] }, { $set: { 'a.$[].1400000': 1 } }, 10334],
  [{ a: Array(3000).fill([]) }, { $push: { 'a.$[]': { $each: Array(3000).fill(0) } } }, 10334],
  [{ a: 1 }, { $set: { 'a.b': 1 } }, 28],
  [{ a: 1 }, { $pop: { 'a.b': 1 } }, 28],
  [{ a: [1, 2], b: 1 }, { $unset: { 'a.0': 1, b: 1 } }, { a: [null, 2] }],
  [{ a: 2 ** 31 - 1 }, { $inc: { a: 1 } }, { a: 2n ** 31n }],
  [{ a: 2n ** 62n }, { $mul: { a: 2 } }, 2],
  [{}, { $mul: { a: 2.5 } }, { a: new Double(0) }],
  [
    { a: 1, b: 1 },
    { $min: { a: null }, $max: { b: 'x' } },
    { a: null, b: 'x' },
  ],
  [{ a: 6 }, { $bit: { a: { and: 3, or: 8n } } }, { a: 10n }],
  [{}, { $currentDate: { d: true, t: { $type: 'timestamp' } } }, { d: new Date('2024-01-01'), t: new Timestamp(1, 1) }],
  [{ a: 1, b: 2, c: 3 }, { $rename: { a: 'c', b: 'd.e' } }, { c: 1, d: { e: 2 } }],
  [{ a: [{ b: 1 }] }, { $rename: { 'a.0.b': 'c' } }, 2],
  [{ _id: 1, a: 1 }, { $rename: { a: '_id' } }, 66],
  [{ a: [1, 2] }, { $push: { a: { $each: [7, 8], $position: -1, $slice: -3 } } }, { a: [7, 8, 2] }],
  [{ a: [{ n: 1 }] }, { $push: { a: { $each: [{ n: 2 }], $sort: { n: -1 } } } }, { a: [{ n: 2 }, { n: 1 }] }],
  [{ a: [1] }, { $addToSet: { a: { $each: [1n, 2, 2] } } }, { a: [1, 2] }],
  [
    { a: [1, 5], b: [1, 2], c: [1, 2] },
    { $pull: { a: { $gt: 2 } }, $pullAll: { b: [1n] }, $pop: { c: -1 } },
    { a: [1], b: [2], c: [2] },
  ],
  [{ a: [1, 2] }, { $inc: { 'a.$': 5 } }, { a: [1, 7] }, { filter: { a: 2 } }],
  [{ a: [1, 2] }, { $inc: { 'a.$': 5, 'a.1': 1 } }, 40, { filter: { a: 2 } }],
  [{ a: [1, 2] }, { $inc: { 'a.$': 5 } }, 2],
  [
    { a: [{ n: 1 }, { n: 2 }] },
    { $set: { 'a.$[].y': 0, 'a.$[e].x': 0 } },
    {
      a: [
        { n: 1, y: 0 },
        { n: 2, x: 0, y: 0 },
      ],
    },
    { arrayFilters: [{ 'e.n': 2 }] },
  ],
  [{ a: [1] }, { $set: { 'a.$[]': 0, 'a.$[e]': 0 } }, 40, { arrayFilters: [{ e: 1 }] }],
  [{}, { $set: { a: 1 } }, 9, { arrayFilters: [{ e: 1 }] }],
  [{}, { $set: { a: 1 }, $unset: { 'a.b': 1 } }, 40],
  [{ _id: 1 }, { $set: { _id: 1n } }, 66],
  [{}, { $set: { $a: 1 } }, 52],
  [{ $a: { b: 1 } }, { $inc: { '$a.b': 1 } }, { $a: { b: 2 } }],
  [{ _id: 1, a: 1 }, { t: new Timestamp(0, 0) }, { _id: 1, t: new Timestamp(1, 1) }],
  [{ _id: 1 }, { _id: 2 }, 66],
  [{ _id: 1, a: { b: 1 } }, [{ $replaceWith: '$a' }], { _id: 1, b: 1 }],
]) {
  test(`updates ${title(before, spec, options)}`, (t) =>
    check(t, () => compile(spec, options).apply(doc(before)), expected));
}

for (const [spec, modified] of [
  [{ $set: { 'o.x': 1 }, $setOnInsert: { n: 1 }, $unset: { 'o.x2.y': 1, 'a.5': 1 } }, false],
  [{ $inc: { 'o.x': 0 }, $addToSet: { a: 1 }, $rename: { q: 'r' } }, false],
  [{ $push: { a: { $each: [], $slice: 5 } } }, false],
  [[{ $set: { 'o.x': 1 } }], false],
  [{ $set: { 'o.x': 1n } }, true],
  [{ $push: { a: { $each: [], $sort: 1 } } }, true],
  [{ $unset: { 'a.0': 1 } }, true],
]) {
  test(`${title(spec)} ${modified ? 'modifies' : 'leaves'} the document`, (t) => {
    const before = doc({ _id: 1, a: [null, 1], o: { x: 1 } });
    t.is(compile(spec).apply(before) !== before, modified);
  });
}

for (const [filter, spec, expected] of [
  [
    { z: 1, 'a.b': { $in: [2, 2] }, $and: [{ c: 3 }], d: { $gt: 1 } },
    { $setOnInsert: { b: 1 } },
    { a: { b: 2 }, c: 3, z: 1, b: 1 },
  ],
  [{ a: 1, b: { $in: [] } }, { $set: { c: 1 } }, { a: 1, c: 1 }],
  [{ a: 1, b: { $all: [] } }, { $set: { c: 1 } }, { c: 1 }],
  [{ a: 1, 'a.b': 1 }, { $set: { c: 1 } }, 54],
  [{ _id: 1, a: 1 }, { b: 1 }, { _id: 1, b: 1 }],
  [{ '_id.a': 1 }, { b: 1 }, 111],
  [{ _id: 1 }, { $set: { _id: 2 } }, 66],
  [{}, { $set: { _id: 2, $a: 1 } }, { $a: 1, _id: 2 }],
  [{ a: 1 }, [{ $set: { b: '$a' } }], { a: 1, b: 1 }],
]) {
  test(`upserts ${title(filter, spec)}`, (t) => check(t, () => compile(spec, { filter }).upsert(), expected));
}

const LONG = 'x'.repeat(200);

for (const [fields, spec, expected, options] of [
  [
    { a: { b: 1 }, r: 1 },
    { $set: { 'a.b': 2, 'n.m': 1 }, $unset: { r: 1 } },
    { updatedFields: { n: { m: 1 }, 'a.b': 2 }, removedFields: ['r'] },
  ],
  [{ a: [1], b: [] }, { $push: { a: 2, b: 2 } }, { updatedFields: { b: [2], 'a.1': 2 } }],
  [{ a: [1] }, { $addToSet: { a: 2 } }, { updatedFields: { a: [1, 2] } }],
  [{ a: [1] }, { $set: { 'a.3': null }, $unset: { 'a.2': 1 } }, { updatedFields: { 'a.3': null } }],
  [{ a: [{ x: 1 }, { x: 2 }] }, { $set: { 'a.$[].x': 2 } }, { updatedFields: { 'a.0': { x: 2 } } }],
  [
    { a: [{ x: 1 }, { x: 2 }] },
    { $set: { 'a.$[e].x': 3 } },
    { updatedFields: { 'a.0.x': 3 } },
    { arrayFilters: [{ 'e.x': 1 }] },
  ],
  [
    { a: [{ 1: 1 }] },
    { $set: { 'a.0.1': 2 } },
    { updatedFields: { 'a.0.1': 2 }, disambiguatedPaths: { 'a.0.1': ['a', 0, '1'] } },
  ],
  [
    { a: [LONG, 2, 3] },
    [{ $set: { a: [LONG, 5] } }],
    { updatedFields: { 'a.1': 5 }, truncatedArrays: [{ field: 'a', newSize: 2 }] },
  ],
  [{ a: 1 }, [{ $set: { a: 2 } }], undefined],
  [{ a: LONG }, { a: LONG, b: 1 }, undefined],
]) {
  test(`describes ${title(fields, spec)}`, (t) => {
    const update = compile(spec, options);
    const before = doc({ _id: 1, ...fields });
    const nothing = { updatedFields: {}, removedFields: [], truncatedArrays: [], disambiguatedPaths: {} };
    t.is(
      formatValue(update.describe(before, update.apply(before))),
      formatValue(expected && doc({ ...nothing, ...expected })),
    );
  });
}
