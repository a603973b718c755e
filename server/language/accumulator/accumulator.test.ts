import test from 'ava';
import { Doc, Double, parseDecimal } from '../../values/index.ts';
import { doc, testContext, value } from '../testing.ts';
import { ACCUMULATORS } from './table.ts';

const double = (x) => new Double(x);
const INT64_MAX = 2n ** 63n - 1n;

const start = (name, argument, key = Doc.EMPTY) => ACCUMULATORS.get(name)!(value(argument), testContext(), name)(key);

/** Each input is the field `v` of a document, whose `i` is its position. */
function accumulate(name, argument, inputs, key?) {
  const accumulation = start(name, argument, key);
  inputs.forEach((v, i) => accumulation.add(doc({ v, i })));
  return accumulation.result();
}

const byValue = { sortBy: { v: 1 }, output: '$i' };

for (const [title, name, argument, inputs, expected] of [
  ['skips what is no number', '$sum', '$v', [1, 'a', [2], undefined], 1],
  ['widens only if the total needs it', '$sum', '$v', [2147483647, 1, -1], 2147483647],
  ['comes back from an int64 overflow', '$sum', '$v', [INT64_MAX, 1, -1], INT64_MAX],
  ['overflows to a double', '$sum', '$v', [INT64_MAX, 1], 2 ** 63],
  ['compensates for rounding', '$sum', '$v', Array(10).fill(0.1), double(1)],
  ['keeps an infinity', '$sum', '$v', [Infinity, 1.5], Infinity],
  ['adds doubles to decimals exactly', '$sum', '$v', [0.5, parseDecimal('1.00'), 1], parseDecimal('2.50')],
  ['is a double', '$avg', '$v', [1, 3n, null], double(2)],
  ['of nothing is null', '$avg', '$v', ['a'], null],
  ['counts documents', '$count', {}, [null, undefined], 2],
  ['skips null', '$min', '$v', [null, 3, 'a', undefined], 3],
  ['of a population', '$stdDevPop', '$v', [2, 4, 4, 4, 5, 5, 7, 9], double(2)],
  ['turns missing into null', '$first', '$v', [undefined, 1], null],
  ['takes the last', '$last', '$v', [1, 2], 2],
  ['skips missing', '$push', '$v', [1, undefined, null], [1, null]],
  ['treats equal numbers as one', '$addToSet', '$v', [1, 1n, double(1), 2], [1, 2]],
  ['joins arrays', '$concatArrays', '$v', [[1], undefined, [1, [2]]], [1, 1, [2]]],
  ['unites arrays', '$setUnion', '$v', [[1], [1, 2]], [1, 2]],
  ['overwrites in place', '$mergeObjects', '$v', [{ a: 1, b: 1 }, null, { a: 2 }], { a: 2, b: 1 }],
  ['keeps missing as null', '$firstN', { n: 2, input: '$v' }, [undefined, 1, 2], [null, 1]],
  ['lists the least first', '$minN', { n: 2, input: '$v' }, [5, 4, null, 3, 9, 1, 7], [1, 3]],
  ['keeps the first of equals', '$bottom', byValue, [1, 2, 2], 1],
  ['sorts missing as null', '$topN', { n: 2, ...byValue }, [3, 1, undefined, 2], [2, 1]],
  ['lists in sort order', '$bottomN', { n: 2, ...byValue }, [3, 1, 0, 2, 1], [3, 0]],
  [
    'picks inputs',
    '$percentile',
    { input: '$v', p: [0.9, 0], method: 'approximate' },
    [3, NaN, 1, 2],
    [double(3), double(1)],
  ],
  ['of nothing is null', '$median', { input: '$v', method: 'approximate' }, [[1]], null],
]) {
  test(`${name} ${title}`, (t) => t.deepEqual(accumulate(name, argument, inputs), value(expected)));
}

test('n is evaluated on the group key', (t) => {
  t.deepEqual(accumulate('$lastN', { n: '$size', input: '$v' }, [1, 2, 3], doc({ size: 2 })), [2, 3]);
});

test('an earlier result does not change', (t) => {
  for (const name of ['$push', '$addToSet']) {
    const accumulation = start(name, '$v');
    accumulation.add(doc({ v: 1 }));
    const earlier = accumulation.result();
    accumulation.add(doc({ v: 2 }));
    t.deepEqual([earlier, accumulation.result()], [[1], [1, 2]]);
  }
});

test('what grows stops at the memory limit, but what is dropped does not count', (t) => {
  const large = Array(101).fill('x'.repeat(2 ** 20));
  t.throws(() => accumulate('$push', '$v', large), { code: 146 });
  t.throws(() => accumulate('$topN', { n: 200, sortBy: { i: 1 }, output: '$v' }, large), { code: 146 });
  t.is((accumulate('$lastN', { n: 2, input: '$v' }, large) as string[]).length, 2);
  t.is((accumulate('$addToSet', '$v', large) as string[]).length, 1);
});

test("mistakes have MongoDB's codes", (t) => {
  for (const [name, argument, code] of [
    ['$count', 1, 14],
    ['$first', { $divide: [1, '$v'] }, 2],
    ['$concatArrays', '$v', 14],
    ['$mergeObjects', '$v', 40400],
    ['$firstN', { input: '$v' }, 5787906],
    ['$maxN', { n: 0, input: '$v' }, 5787908],
    ['$top', { n: 1, ...byValue }, 5788002],
    ['$topN', byValue, 5788003],
    ['$percentile', { input: '$v', p: [2], method: 'approximate' }, 7750303],
    ['$median', { input: '$v' }, 40414],
  ] as const) {
    t.throws(() => accumulate(name, argument, [1, 0]), { code }, name);
  }
});
