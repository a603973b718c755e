import test from 'ava';
import fc from 'fast-check';
import {
  Code,
  Decimal,
  Doc,
  Double,
  ServerError,
  formatValue,
  valuesEqual,
  valuesIdentical,
} from '../../../values/index.ts';
import { ACCUMULATORS } from '../../accumulator/table.ts';
import { PAUSE } from '../../stream.ts';
import { doc, testContext, value } from '../../testing.ts';
import { compileUpdatePipeline } from '../compile.ts';
import { runStages } from '../stage.ts';
import { STAGES } from '../table.ts';

function run(name, argument, docs) {
  const stages = [STAGES.get(name).compile(value(argument), testContext(), name)].flat();
  return [...runStages(stages, docs.map(doc))].filter((item) => item !== PAUSE);
}

const column = (xs) => xs.map((x, t) => ({ t, x }));
const windowed = (docs, call, sortBy = { t: 1 }) =>
  run('$setWindowFields', { sortBy, output: { result: call } }, docs).map((item) => item.get('result'));
const rows = (lower, upper) => ({ window: { documents: [lower, upper] } });
const doubles = (...numbers) => numbers.map((number) => (number === null ? null : new Double(number)));
const day = (text) => new Date(`2020-${text}`);

function same(t, actual, expected) {
  t.true(valuesIdentical(actual, value(expected)), formatValue(actual));
}

const FUNCTIONS = [
  [{ $sum: '$x' }, [1, 2, 'a'], [3, 3, 3]],
  [{ $sum: '$x', ...rows(-1, 0) }, [0.5, 1, 2n, Infinity, 3, 4], [0.5, 1.5, 3, Infinity, Infinity, 7]],
  [{ $avg: '$x', ...rows(1, 2) }, [1, 2, 4], doubles(3, 4, null)],
  [{ $count: {}, ...rows('current', 'unbounded') }, [1, 1, 1], [3, 2, 1]],
  [{ $max: '$x', ...rows(-1, 0) }, [1, 1n, null, null], [1, 1n, 1n, null]],
  [{ $last: '$x', ...rows('unbounded', -1) }, [1, undefined, 2], [null, 1, null]],
  [{ $addToSet: '$x', ...rows(-1, 0) }, [2, 1, 1], [[2], [1, 2], [1]]],
  [
    { $concatArrays: '$x', ...rows(0, 1) },
    [[1], [2, 3]],
    [
      [1, 2, 3],
      [2, 3],
    ],
  ],
  [{ $stdDevPop: '$x', ...rows(-1, 0) }, [1, NaN, 2, 3], [0, null, null, 0.5]],
  [{ $covarianceSamp: ['$t', '$x'], ...rows(-1, 0) }, [1, 5, 3], doubles(null, 2, -1)],
  [{ $derivative: { input: '$x' }, ...rows(-2, 0) }, [1, 3, 9], doubles(null, 2, 4)],
  [{ $integral: { input: '$x' }, ...rows(-1, 0) }, [1, 2, 5], [0, 1.5, 3.5]],
  [{ $expMovingAvg: { input: '$x', N: 3 } }, [null, 1, 'a', 3], doubles(null, 1, 1, 2)],
  [
    { $expMovingAvg: { input: '$x', N: 3 } },
    [Decimal.fromInteger(1), 2],
    [Decimal.fromInteger(1), Decimal.of(false, 15n, -1)],
  ],
  [{ $linearFill: '$x' }, [null, 1, null, undefined, 4, null], [null, 1, ...doubles(2, 3), 4, null]],
  [
    { $median: { input: '$x', method: 'approximate' }, ...rows('unbounded', 1) },
    [9, 5, 7, 1, 2],
    doubles(5, 7, 5, 5, 5),
  ],
  [{ $locf: '$x' }, [undefined, 'a', null], [null, 'a', 'a']],
  [{ $shift: { output: '$x', by: -1, default: 0 } }, [1, 2], [0, 1]],
  [{ $shift: { output: '$x', by: 1, default: 0 } }, [1, undefined], [undefined, 0]],
  [{ $minMaxScaler: '$x' }, [1, 5, 21], doubles(0, 0.2, 1)],
  [{ $minMaxScaler: { input: '$x', min: 10, max: 20 }, ...rows(-1, 0) }, [1, 5, 3], [10, ...doubles(20, 10)]],
];

for (const [call, xs, expected] of FUNCTIONS) {
  test(`${formatValue(value(call))} over ${formatValue(value(xs))}`, (t) =>
    same(t, windowed(column(xs), call), expected));
}

test('ranks count null and missing as a tie', (t) => {
  const rank = (name) => windowed(column([null, undefined, 1, 1n, 2]), { [name]: {} }, { x: 1 });
  t.deepEqual(rank('$rank'), [1, 1, 3, 3, 5]);
  t.deepEqual(rank('$denseRank'), [1, 1, 2, 2, 3]);
  t.deepEqual(rank('$documentNumber'), [1, 2, 3, 4, 5]);
});

test('range windows go by the value of the sort field', (t) => {
  const count = (times, window) =>
    windowed(
      times.map((time) => ({ t: time })),
      { $count: {}, window },
    );
  t.deepEqual(count([1, 1, 2, 5], { range: [-1, 0] }), [2, 2, 3, 1]);
  t.deepEqual(count([1, 1, 2, 5], { range: [-1, 'current'] }), [1, 2, 3, 1]);
  t.deepEqual(count([day('01-31'), day('02-29'), day('03-01')], { range: [0, 1], unit: 'month' }), [2, 2, 1]);
});

test('partitions come out in order, and results do not see each other', (t) => {
  const spec = { partitionBy: '$p', output: { x: { $count: {} }, 'a.sum': { $sum: '$x' } } };
  same(t, run('$setWindowFields', spec, [{ p: 'a', x: 5 }, { x: 6 }, { p: null, x: 7 }]), [
    { x: 2, a: { sum: 13 } },
    { p: null, x: 2, a: { sum: 13 } },
    { p: 'a', x: 1, a: { sum: 5 } },
  ]);
});

test('a moving window agrees with its accumulator run afresh', (t) => {
  const names = fc.constantFrom('$sum', '$avg', '$min', '$max', '$push', '$first', '$last');
  const values = fc.array(fc.option(fc.integer({ min: -5, max: 5 })), { maxLength: 12 });
  const property = fc.property(names, values, fc.integer({ min: -4, max: 4 }), fc.nat(4), (name, xs, lower, width) => {
    const docs = column(xs);
    const expected = docs.map((_, index) => {
      const accumulation = ACCUMULATORS.get(name)('$x', testContext(), name)(Doc.EMPTY);
      for (const item of docs)
        if (item.t >= index + lower && item.t <= index + lower + width) accumulation.add(doc(item));
      return accumulation.result();
    });
    return ['documents', 'range'].every((kind) =>
      valuesEqual(windowed(docs, { [name]: '$x', window: { [kind]: [lower, lower + width] } }), expected),
    );
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 100 }));
});

const WINDOW_ERRORS = [
  [{ $mergeObjects: '$x' }, Code.FailedToParse],
  [{ $sum: '$x', ...rows(0.5, 1) }, Code.FailedToParse],
  [{ $sum: '$x', ...rows(1, 'current') }, 5339900],
  [{ $sum: '$x', window: { range: [0, 1], unit: 'day' } }, 5429513],
  [{ $rank: {}, ...rows(0, 0) }, 5371601],
  [{ $shift: { output: '$x', by: 1, default: '$x' } }, Code.FailedToParse],
  [{ $derivative: { input: '$x' } }, Code.FailedToParse],
  [{ $integral: { input: '$t', unit: 'month' } }, 5490710],
  [{ $integral: { input: '$x' } }, 5423900],
  [{ $linearFill: '$x' }, Code.TypeMismatch],
  [{ $minMaxScaler: '$x' }, Code.TypeMismatch],
  [{ $minMaxScaler: '$t', ...rows(1, 2) }, Code.FailedToParse],
];

for (const [call, code] of WINDOW_ERRORS) {
  test(`${formatValue(value(call))} fails`, (t) => {
    t.throws(() => windowed(column([1, 'a']), call), { instanceOf: ServerError, code });
  });
}

const DENSIFIED = [
  [{ step: 1, bounds: 'full' }, [4, 2.5, null, 1], [null, 1, 2, 2.5, 3, 4]],
  [{ step: 2, bounds: [3, 7] }, [0, 10], [0, 3, 5, 10]],
  [{ step: 1, bounds: [0, 2] }, [], [0, 1]],
  [{ step: 1, bounds: [2, 2] }, [1, 4], [1, 4]],
  [
    { step: 1, unit: 'month', bounds: 'full' },
    [day('01-31'), day('04-01')],
    ['01-31', '02-29', '03-29', '04-01'].map(day),
  ],
];

for (const [range, xs, expected] of DENSIFIED) {
  test(`$densify by ${formatValue(value(range))}`, (t) => {
    same(
      t,
      run('$densify', { field: 'x', range }, column(xs)).map((item) => item.get('x')),
      expected,
    );
  });
}

test('$densify fills each partition over its own range, or over the full one', (t) => {
  const docs = [
    { p: 'a', x: 1 },
    { p: 'a', x: 3 },
    { p: 'b', x: 2 },
  ];
  const densify = (bounds) =>
    run('$densify', { field: 'x', partitionByFields: ['p'], range: { step: 1, bounds } }, docs)
      .map((item) => item.values().join(''))
      .join(' ');
  t.is(densify('partition'), 'a1 a2 a3 b2');
  t.is(densify('full'), 'a1 b1 b2 a2 a3 b3');
});

const DENSIFY_ERRORS = [
  [{ step: 0, bounds: 'full' }, 5733401],
  [{ step: 1, bounds: 'partition' }, 5733408],
  [{ step: 0.5, bounds: [0, 2] }, 5876900],
  [{ step: 1, unit: 'day', bounds: 'full' }, 6053600],
];

for (const [range, code] of DENSIFY_ERRORS) {
  test(`$densify by ${formatValue(value(range))} fails`, (t) => {
    t.throws(() => run('$densify', { field: 'x', range }, column([1, 2])), { instanceOf: ServerError, code });
  });
}

test('$densify stops a step too small to get anywhere', (t) => {
  const spec = doc({ field: 'x', range: { step: 1e-30, bounds: 'full' } });
  const stream = STAGES.get('$densify')
    .compile(spec, testContext(), '$densify')
    .run(column([1, 2]).map(doc));
  t.throws(
    () => {
      while (!stream.next().done);
    },
    { code: 5897900 },
  );
});

test('$fill applies methods by partition, and then values', (t) => {
  const spec = { partitionByFields: ['p'], output: { y: { value: '$x' }, x: { method: 'locf' } } };
  same(t, run('$fill', spec, [{ p: 1, x: 5, y: 0 }, { p: 2 }, { p: 1 }]), [
    { p: 1, x: 5, y: 0 },
    { p: 1, x: 5, y: 5 },
    { p: 2, x: null, y: null },
  ]);
});

test('an update may $fill with values but not with methods', (t) => {
  const compile = (rule) => compileUpdatePipeline([doc({ $fill: { output: { x: rule } } })], testContext());
  same(t, compile({ value: 1 })(Doc.EMPTY), { x: 1 });
  t.throws(() => compile({ method: 'locf' }), { code: Code.InvalidOptions });
});
