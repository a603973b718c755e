import test from 'ava';
import { Binary, Code, DateTime, Doc, Double, ServerError, formatValue, valuesIdentical } from '../../values/index.ts';
import { doc, testContext, value } from '../testing.ts';
import { compileExpression, withLet } from './compile.ts';

const ROOT = doc({ zero: 0, yes: true, text: 'né', items: [3, 1, 2, 1], nested: { a: 1 }, nothing: null, 'a.b': 7 });
const compile = (spec, context = testContext()) => compileExpression(value(spec), context);
const evaluate = (spec, context = testContext()) => compile(spec, context)(ROOT);
const FAILS_ON_DOCUMENT = { $divide: [1, '$zero'] };
const FAILS_UP_FRONT = { $divide: [1, 0] };
const LONG = { $range: [0, 40] };

const RESULTS = [
  [{ $literal: '$text' }, '$text'],
  [{ $and: [FAILS_ON_DOCUMENT, false] }, false],
  [{ $or: ['$yes', FAILS_ON_DOCUMENT] }, true],
  [{ $not: '$absent' }, true],
  [{ $cond: { if: '$zero', then: FAILS_ON_DOCUMENT, else: 'no' } }, 'no'],
  [{ $ifNull: ['$absent', '$nothing', '$zero', 5] }, 0],
  [{ $switch: { branches: [{ case: false, then: FAILS_UP_FRONT }], default: 1 } }, 1],
  [
    {
      $switch: {
        branches: [
          { case: '$zero', then: 1 },
          { case: true, then: 2 },
        ],
      },
    },
    2,
  ],
  [{ $let: { vars: { x: 1 }, in: { $let: { vars: { x: 2, y: '$$x' }, in: ['$$x', '$$y'] } } } }, [2, 1]],
  [{ $let: { vars: { CURRENT: '$nested' }, in: '$a' } }, 1],
  [{ $map: { input: [{ a: 1 }, {}], as: 'item', in: '$$item.a' } }, [1, null]],
  [{ $filter: { input: '$items', cond: { $lt: ['$$this', 3] }, limit: 2 } }, [1, 2]],
  [{ $reduce: { input: '$items', initialValue: 0, in: { $add: ['$$value', '$$this'] } } }, 7],
  [{ $arrayElemAt: ['$items', -2] }, 2],
  [{ $arrayElemAt: ['$items', 4] }, undefined],
  [
    [{ $first: '$items' }, { $last: '$items' }, { $first: '$absent' }],
    [3, 1, null],
  ],
  [{ $in: [new Double(2), '$items'] }, true],
  [
    [{ $in: ['$zero', LONG] }, { $in: ['$absent', LONG] }],
    [true, false],
  ],
  [{ $indexOfArray: ['$items', 1, 2] }, 3],
  [{ $slice: ['$items', -9, 2] }, [3, 1]],
  [{ $slice: ['$items', -1] }, [1]],
  [{ $concatArrays: [[[1]], [], [2]] }, [[1], 2]],
  [{ $concatArrays: ['$nothing', '$text'] }, null],
  [{ $range: [5, 0, -2] }, [5, 3, 1]],
  [{ $reverseArray: '$items' }, [1, 2, 1, 3]],
  [{ $sortArray: { input: [{ a: [1] }, { a: 2 }, 3], sortBy: { a: 1 } } }, [3, { a: 2 }, { a: [1] }]],
  [
    { $zip: { inputs: [[1, 2], [3]], useLongestLength: true, defaults: [0, 9] } },
    [
      [1, 3],
      [2, 9],
    ],
  ],
  [{ $setDifference: ['$items', [2n]] }, [3, 1]],
  [{ $setDifference: ['$items', { $range: [2, 40] }] }, [1]],
  [{ $setUnion: ['$items', [0, 1n]] }, [0, 1, 2, 3]],
  [{ $setIntersection: ['$items', LONG, [1, 3]] }, [1, 3]],
  [{ $setEquals: ['$items', [1, 2, 3]] }, true],
  [
    [{ $setIsSubset: ['$items', LONG] }, { $setIsSubset: [LONG, '$items'] }],
    [true, false],
  ],
  [
    [{ $allElementsTrue: [[1, 0]] }, { $anyElementTrue: [[null, '']] }],
    [false, true],
  ],
  [
    {
      $arrayToObject: [
        [
          ['a', 1],
          ['b', 2],
          ['a', 3],
        ],
      ],
    },
    { a: 3, b: 2 },
  ],
  [{ $objectToArray: '$nested' }, [{ k: 'a', v: 1 }]],
  [{ $mergeObjects: ['$nested', null, { b: 2, a: 3 }] }, { a: 3, b: 2 }],
  [{ $getField: 'a.b' }, 7],
  [{ $getField: { field: { $concat: ['a', ''] }, input: '$nested' } }, 1],
  [{ $setField: { field: 'a', input: '$nested', value: '$$REMOVE' } }, {}],
  [{ $unsetField: { field: 'a', input: '$absent' } }, null],
  [
    [{ $binarySize: '$text' }, { $binarySize: new Binary(Buffer.alloc(5)) }, { $binarySize: '$absent' }],
    [3, 5, null],
  ],
  [
    [{ $bsonSize: '$nested' }, { $bsonSize: {} }, { $bsonSize: null }],
    [12, 5, null],
  ],
];

for (const [spec, expected] of RESULTS) {
  test(formatValue(value(spec)), (t) => {
    const result = evaluate(spec);
    t.true(valuesIdentical(result, value(expected)), formatValue(result));
  });
}

const COMPILE_ERRORS = [
  [{ $cond: ['$yes', 1, FAILS_UP_FRONT] }, Code.BadValue],
  [{ $switch: { branches: [{ case: false, then: '$text' }] } }, 40069],
  [{ $switch: { branches: [{ case: false, then: { $nope: 1 } }], default: 1 } }, Code.InvalidPipelineOperator],
  [{ $map: { input: '$items', as: 'Item', in: 1 } }, Code.FailedToParse],
  [{ $setField: { field: { $concat: ['a'] }, input: {}, value: 1 } }, 4161106],
  [{ $setField: { field: '$text', input: {}, value: 1 } }, 4161108],
  [{ $sortArray: { input: '$items', sortBy: { 'a.': 1 } } }, 2942505],
  [{ $setEquals: ['$items', 1] }, 5887502],
  [{ $meta: 'nope' }, 17308],
  [{ $rand: { a: 1 } }, 3040501],
  [{ $similarityCosine: [[1], [1]] }, Code.NotImplemented],
  [{ $encStrContains: { input: '$text', substring: 'n' } }, Code.NotImplemented],
  // These came after 8.2.
  [{ $createObjectId: {} }, Code.InvalidPipelineOperator],
  [{ $subtype: '$text' }, Code.InvalidPipelineOperator],
  [{ $toArray: '$text' }, Code.InvalidPipelineOperator],
  [{ $split: ['a', /a/] }, 10503900],
  [{ $convert: { input: '10', to: 'int', base: 2 } }, Code.FailedToParse],
  ['$$SEARCH_META', 6347902],
];

for (const [spec, code] of COMPILE_ERRORS) {
  test(`${formatValue(value(spec))} does not compile`, (t) => {
    t.throws(() => compile(spec), { instanceOf: ServerError, code });
  });
}

const repeat = (times, step) => ({ $reduce: { input: { $range: [0, times] }, initialValue: ['$text'], in: step } });
const MEGABYTE = 'x'.repeat(2 ** 20);
const forty = (item) => ({ $map: { input: { $range: ['$zero', 40] }, in: item } });

const EVALUATION_ERRORS = [
  ['no branch matches', { $switch: { branches: [{ case: '$zero', then: 1 }] } }, 40066],
  ['$size of a string', { $size: '$text' }, 17124],
  ['a limit of zero', { $filter: { input: '$items', cond: true, limit: '$zero' } }, 327392],
  ['$bsonSize of an array', { $bsonSize: '$items' }, 31393],
  ['$binarySize of a number', { $binarySize: '$zero' }, 51276],
  ['a huge $bsonSize', { $bsonSize: { a: forty(MEGABYTE) } }, Code.BSONObjectTooLarge],
  ['a huge $range', { $range: ['$zero', 2 ** 31 - 1] }, Code.ExceededMemoryLimit],
  ['a huge $map', forty(forty(MEGABYTE)), Code.ExceededMemoryLimit],
  [
    'a huge $concatArrays',
    { $let: { vars: { part: { $range: [0, 100_000] } }, in: { $concatArrays: Array(100).fill('$$part') } } },
    Code.ExceededMemoryLimit,
  ],
  ['a doubling $reduce', repeat(100, ['$$value', '$$value', MEGABYTE]), Code.ExceededMemoryLimit],
  ['a deep $reduce', repeat(100_000, ['$$value']), Code.Overflow],
];

for (const [title, spec, code] of EVALUATION_ERRORS) {
  test(`fails on the document: ${title}`, (t) => {
    const expression = compile(spec);
    t.throws(() => expression(ROOT), { instanceOf: ServerError, code });
  });
}

test("a command's let cannot read a field, even by $getField", (t) => {
  const define = (spec) => withLet(testContext(), doc({ v: spec })).variables.get('v').value;
  t.throws(() => define({ $getField: 'a' }), { code: 4890500 });
  t.is(define({ $getField: { field: 'a', input: { a: 1 } } }), 1);
});

test('nested short loops can be interrupted', (t) => {
  const context = testContext();
  const count = (body) => ({ $size: { $filter: { input: LONG, cond: body } } });
  const expression = compile(count(count(count('$yes'))), context);
  context.runtime.checkInterrupt = () => {
    throw new ServerError(Code.MaxTimeMSExpired, 'out of time');
  };
  t.throws(() => expression(ROOT), { code: Code.MaxTimeMSExpired });
});

test('searches, sets and sorts honour the collation', (t) => {
  const context = testContext({
    collator: { spec: Doc.EMPTY, compare: new Intl.Collator('en', { sensitivity: 'base' }).compare },
  });
  const specs = [
    { $in: ['A', ['a']] },
    { $indexOfArray: [['b', 'a'], 'A'] },
    { $setUnion: [['a', 'B'], ['A']] },
    { $setDifference: [['a', 'b'], ['A']] },
    { $sortArray: { input: ['B', 'a'], sortBy: 1 } },
  ];
  t.deepEqual(evaluate(specs, context), [true, 1, ['a', 'B'], ['b'], ['a', 'B']]);
});

test('$meta declares what it reads', (t) => {
  const required = [];
  const expression = compile({ $meta: 'textScore' }, testContext({ requireMetadata: (name) => required.push(name) }));
  t.deepEqual(required, ['textScore']);
  t.is(expression(ROOT.withMetadata({ textScore: 2 })), 2);
});

for (const [name, type] of Object.entries({ $rand: Double, $currentDate: DateTime })) {
  test(`${name} gives a new value each time`, (t) => {
    const expression = compile({ [name]: {} });
    t.true(expression(ROOT) instanceof type);
    t.false(valuesIdentical(expression(ROOT), expression(ROOT)));
  });
}

test('$$NOW is unavailable where the command has no time', (t) => {
  const context = testContext();
  t.is(evaluate('$$NOW', context), context.runtime.now);
  t.throws(() => evaluate('$$NOW', testContext({ timeless: true })), { code: 51144 });
});
