import test from 'ava';
import { BSON_UNDEFINED, Binary, BsonSymbol, Decimal, Double, MAX_KEY, MIN_KEY, Regex } from '../../values/index.ts';
import { doc, testContext, value } from '../testing.ts';
import { compileArrayFilter, compileElemMatch, compileFilter, compilePullCondition } from './index.ts';

const compile = (spec, allow?) => compileFilter(doc(spec), testContext(), allow);
const MISSING = undefined;
const holding = (a) => doc(a === MISSING ? {} : { a });

// prettier-ignore
const MATCHES = [
  // title, filter, values of `a` that match, values that do not
  ['numbers are equal across types', { a: 1 }, [1, 1n, new Double(1), Decimal.fromInteger(1), [0, 1]], ['1', true, [[1]], MISSING]],
  ['a symbol equals its text', { a: 'x' }, ['x', new BsonSymbol('x')], ['X']],
  ['an array equals the whole or an element', { a: [1] }, [[1], [[1], 2]], [1, [1, 1]]],
  ['field order counts', { a: { x: 1, y: 2 } }, [{ x: 1, y: 2 }], [{ y: 2, x: 1 }]],
  ['null matches missing but not undefined', { a: null }, [null, MISSING, [1, null]], [[], 0, BSON_UNDEFINED]],
  ['null on a dotted path', { 'a.b': null }, [1, {}, [{ b: 1 }, {}]], [[], [1], [[{}]], { b: 1 }]],
  ['a number picks an element or names a field', { 'a.0': 1 }, [[1], { 0: 1 }, [{ 0: 1 }], [{ 0: [1] }]], [[[1]], [0, 1]]],
  ['a path goes on after a number', { 'a.1.b': 1 }, [[0, { b: 1 }], [0, [{ b: 1 }]]], [[{ b: 1 }]]],
  ['a trailing dot', { 'a.': 1 }, [[1], { '': 1 }], [1, [{ '': 1 }]]],
  ['ranges keep to a type', { a: { $lt: 2 } }, [1, 1.5, 1n, -Infinity], [2, NaN, null, '', MISSING]],
  ['NaN is only equal to NaN', { a: { $gte: NaN } }, [NaN, Decimal.nan()], [1]],
  ['MinKey is below every type', { a: { $gt: MIN_KEY } }, [null, 'x', MAX_KEY, MISSING], [MIN_KEY]],
  ['bounds may hold for different elements', { a: { $gt: 1, $lt: 3 } }, [2, [0, 4]], [[0], 3]],
  ['$ne is about every element', { a: { $ne: 1 } }, [2, [], MISSING], [1, [1, 2]]],
  ['a short $in', { a: { $in: [null, /^x/] } }, [MISSING, 'xy'], ['yx']],
  ['a long $in', { a: { $in: [1, 2, [3], { b: 1 }, null] } }, [2n, [3], [{ b: 1 }], MISSING], [3, BSON_UNDEFINED]],
  ['$nin of nothing', { a: { $nin: [] } }, [1, MISSING], []],
  ['$eq takes a regular expression literally', { a: { $eq: /x/ } }, [/x/], ['x']],
  ['$regex with $options', { a: { $regex: 'X', $options: 'i' } }, ['x', new Regex('X', 'i')], [/X/, 1]],
  ['$exists', { 'a.b': { $exists: false } }, [1, [], [{}]], [{ b: null }, [{}, { b: 1 }]]],
  ['$type', { a: { $type: ['number', -1] } }, [1n, [1.5], MIN_KEY], ['1', [[1]], MISSING]],
  ['$size does not search', { a: { $size: 1 } }, [[0], [[1, 2]]], [[[1], 2], 'x']],
  ['$all', { a: { $all: [1, 2] } }, [[2, 3, 1]], [[1], [[1, 2]]]],
  ['$all of nothing', { a: { $all: [] } }, [], [[], MISSING]],
  ['$elemMatch of operators', { a: { $elemMatch: { $gt: 1, $ne: 3 } } }, [[0, 2]], [2, [0, 3], [[2]]]],
  ['$elemMatch of fields', { a: { $elemMatch: { 0: 1, b: null } } }, [[{ 0: 1 }], [[1]]], [[1], [{ 0: 1, b: 1 }, {}]]],
  ['$elemMatch of a DBRef', { a: { $elemMatch: { $id: 1 } } }, [[{ $ref: 'c', $id: 1 }]], [[{ $ref: 'c', $id: 2 }]]],
  ['$mod truncates', { a: { $mod: [4.9, -1] } }, [-5, -1.5, -9n], [3, NaN, 1e30]],
  ['bits are sign-extended', { a: { $bitsAllSet: [0, 200] } }, [-1, -3n, new Double(-1)], [1, -1.5, new Binary(Buffer.of(255))]],
  ['a binary mask', { a: { $bitsAnyClear: new Binary(Buffer.of(0, 1)) } }, [255, new Binary(Buffer.of(255))], [256, 'x']],
  ['$nor', { $nor: [{ a: 1 }, { a: { $gt: 5 } }] }, [2, MISSING], [1, [2, 6]]],
  ['constants and comments', { $comment: 1, $or: [{ $alwaysFalse: 1 }, { a: 1, $alwaysTrue: 1 }] }, [1], [2]],
  ['$expr runs after plain clauses', { $expr: { $divide: [1, '$a'] }, a: { $ne: 0 } }, [2], [0]],
];

for (const [title, spec, yes, no] of MATCHES) {
  test(title, (t) => {
    const { matches } = compile(spec);
    t.deepEqual([...yes, ...no].map(holding).map(matches), [...yes.map(() => true), ...no.map(() => false)]);
  });
}

test('a bad filter fails with its code', (t) => {
  const errors = [
    [{ $foo: 1 }, 2],
    [{ a: { $gt: 1, b: 1 } }, 2],
    [{ a: { $ne: /x/ } }, 2],
    [{ a: BSON_UNDEFINED }, 2],
    [{ a: { $in: [{ $gt: 1 }] } }, 2],
    [{ a: { $all: [{ $elemMatch: {} }, 1] } }, 2],
    [{ a: { $mod: [0.5, 0] } }, 2],
    [{ a: { $size: 1.5 } }, 2],
    [{ a: { $type: 0 } }, 2],
    [{ a: { $type: [] } }, 9],
    [{ a: { $bitsAllSet: -1 } }, 9],
    [{ a: { $options: 'm', $regex: /x/i } }, 51074],
    [{ a: { $regex: /x/i, $options: 'm' } }, 51075],
    [{ a: { $regex: '(' } }, 51091],
    [{ a: { $elemMatch: { $expr: true } } }, 2],
    [{ $alwaysFalse: 1, $expr: { $foo: 1 } }, 168],
    [{ $sampleRate: 2 }, 2],
    [{ ['a.'.repeat(200) + 'a']: 1 }, 5729100],
    [{ $where: 'true' }, 2],
    [{ a: { $near: [0, 0] } }, 5626500],
    [{ $expr: true }, 224, { expr: false }],
    [{ $jsonSchema: {} }, 224, { jsonSchema: false }],
  ];
  for (const [spec, code, allow] of errors) t.throws(() => compile(spec, allow), { code }, JSON.stringify(spec));
});

test('a collation applies to comparisons but not to patterns', (t) => {
  const collator = { spec: doc({}), compare: (a, b) => a.toLowerCase().localeCompare(b.toLowerCase()) };
  const matches = (a) => compileFilter(doc({ a }), testContext({ collator })).matches(doc({ a: 'X' }));
  t.deepEqual(['x', { $in: ['a', 'b', 'c', 'x'] }, { $gte: 'x' }, /x/].map(matches), [true, true, true, false]);
});

test('$sampleRate draws for each document', (t) => {
  const { matches } = compile({ $sampleRate: 0.25 });
  const kept = Array.from({ length: 400 }, () => doc({})).filter(matches).length;
  t.true(kept > 90 && kept < 110);
});

test('the position for positional $', (t) => {
  const subject = doc({ a: [{ b: [0, 0, 1] }, { b: [2] }], c: [5, 6, 7] });
  const positions = [
    [{ 'a.b': 1 }, 0],
    [{ a: { $elemMatch: { b: 2 } } }, 1],
    [{ c: 7, 'a.b': 2 }, 2],
    [{ $or: [{ c: 6 }, { c: 9 }] }, 1],
    [{ $or: [{ c: 6 }, { d: 9 }] }, undefined],
    [{ c: { $ne: 1 } }, undefined],
    [{ c: [5, 6, 7] }, undefined],
    [{ 'c.1': 6 }, undefined],
  ];
  for (const [spec, position] of positions)
    t.is(compile(spec).matchedPosition(subject), position, JSON.stringify(spec));
});

test('the tree is in canonical form', (t) => {
  t.deepEqual(compile({ $and: [{ b: { $exists: 1 } }, { $or: [{ a: { $in: [1, 1] } }] }, {}] }).root, {
    kind: 'and',
    children: [
      { kind: 'compare', path: 'a', operator: '$eq', value: 1 },
      { kind: 'exists', path: 'b' },
    ],
  });
});

test('a path that forks at every level still ends', (t) => {
  let a = 0;
  for (let level = 0; level < 80; level++) a = [{ 0: a }];
  t.false(compile({ [`a${'.0'.repeat(150)}`]: 1 }).matches(doc({ a })));
});

test('conditions on one element', (t) => {
  const context = testContext();
  const passing = (matches) => [2, [2], { b: 2 }].map((element) => matches(value(element)));
  t.deepEqual(passing(compileElemMatch(doc({ $gt: 1 }), context)), [true, false, false]);
  t.deepEqual(passing(compilePullCondition(doc({ $gt: 1 }), context)), [true, true, false]);
  t.deepEqual(passing(compilePullCondition(2, context)), [true, false, false]);
  t.deepEqual(passing(compilePullCondition(doc({}), context)), [false, false, true]);
  t.deepEqual(passing(compileArrayFilter(doc({ 'x.b': 2 }), context).matches), [false, false, true]);
  t.throws(() => compileArrayFilter(doc({ x: 1, y: 1 }), context), { code: 9 });
  t.throws(() => compileArrayFilter(doc({ X: 1 }), context), { code: 2 });
});
