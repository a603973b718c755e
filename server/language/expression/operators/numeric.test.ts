import test from 'ava';
import { Binary, DateTime, Doc, Double, ObjectId, Timestamp, parseDecimal } from '../../../values/index.ts';
import { doc, testContext, value } from '../../testing.ts';
import { coerceToString } from '../coercion.ts';
import { compileExpression } from '../compile.ts';

const decimal = (text) => parseDecimal(text)!;
const double = (x) => new Double(x);
const hex = (digits, subtype = 0) => new Binary(Buffer.from(digits, 'hex'), subtype);
const UUID = '12345678-1234-1234-1234-123456789012';
const approximate = { method: 'approximate' };

const evaluate = (spec, root = Doc.EMPTY, context = testContext()) => compileExpression(value(spec), context)(root);

const RESULTS = {
  arithmetic: [
    [{ $add: [] }, 0],
    [{ $add: [2147483647, 1, -1] }, 2147483647],
    [{ $add: [1, null, 'a'] }, null],
    [{ $add: [0.5, new Date(10), decimal('2.5')] }, new Date(13)],
    [{ $subtract: [new Date(10), new Date(3)] }, 7n],
    [{ $subtract: [new Date(10), -2.5] }, new Date(13)],
    [{ $multiply: [2n, 3] }, 6n],
    [{ $mod: [7, double(2)] }, double(1)],
    [{ $abs: -2147483648 }, 2147483648n],
    [{ $pow: [2, 31] }, 2147483648n],
    [{ $pow: [2, 63] }, 2 ** 63],
    [{ $pow: [-1, -3] }, -1],
    [{ $pow: [decimal('-2'), 3] }, decimal('-8.000000000000000000000000000000000')],
    [{ $log: [decimal('32'), 2] }, decimal('5')],
    [{ $ln: decimal('NaN') }, NaN],
    [{ $sqrt: -0 }, -0],
    [{ $sigmoid: 0 }, 0.5],
  ],
  rounding: [
    [{ $round: 2.5 }, double(2)],
    [{ $round: [2.675, 2] }, 2.67],
    [{ $round: [-0.004, 2] }, -0],
    [{ $round: [2147483647, -1] }, 2147483650n],
    [{ $round: [decimal('1.0'), 63] }, decimal(`1.${'0'.repeat(33)}`)],
    [{ $round: [1.5, null] }, null],
    [{ $trunc: [0.29, 2] }, 0.28],
    [{ $trunc: [1.119, 2] }, 1.11],
    [{ $floor: decimal('-0.5') }, decimal('-1')],
    [{ $ceil: -0.5 }, -0],
  ],
  trigonometry: [
    [{ $sin: 0 }, double(0)],
    [{ $acos: NaN }, NaN],
    [{ $acosh: 3 }, 1.762747174039086],
    [{ $atanh: 1 }, Infinity],
    [{ $atan2: [null, 'a'] }, null],
    [{ $atan2: [1, decimal('-1')] }, decimal('2.356194490192344928846982537459627')],
    [{ $degreesToRadians: 180 }, Math.PI],
    [{ $radiansToDegrees: decimal('0') }, decimal('0E-32')],
  ],
  bitwise: [
    [{ $bitAnd: [] }, -1],
    [{ $bitAnd: [-1, 5n] }, 5n],
    [{ $bitOr: [4, 1, null] }, null],
    [{ $bitXor: [6, 3] }, 5],
    [{ $bitNot: 0n }, -1n],
  ],
  accumulating: [
    [{ $sum: [[1, 2, 'a']] }, 3],
    [{ $sum: [[1, 2], 4] }, 4],
    [{ $avg: 'a' }, null],
    [{ $max: [1, null, 'a'] }, 'a'],
    [{ $stdDevSamp: [1] }, null],
    [{ $lastN: { n: 2, input: [1, 2, 3, 4, 5, null] } }, [5, null]],
    [{ $maxN: { n: 2n, input: [1, null, 3, 2] } }, [3, 2]],
    [{ $median: { input: [4, 1, 'a', 3, 2], ...approximate } }, double(2)],
    [{ $percentile: { input: 7, p: [0, 1], ...approximate } }, [double(7), double(7)]],
  ],
  conversion: [
    [{ $toInt: -1.9 }, -1],
    [{ $toInt: '-0042' }, -42],
    [{ $toLong: hex('80') }, -128n],
    [{ $toDouble: '-0x1.8p1' }, double(-3)],
    [{ $toDecimal: 2.5 }, decimal('2.50000000000000')],
    [{ $toDecimal: `1.${'9'.repeat(40)}` }, decimal(`1.${'9'.repeat(33)}`)],
    [{ $toString: 1e15 }, '1000000000000000'],
    [{ $toString: 1e20 }, '1e+20'],
    [{ $toString: 0.00009 }, '9e-05'],
    [{ $toString: { $toUUID: UUID } }, UUID],
    [{ $toBool: '' }, true],
    [{ $toDate: '\u00a01970-01-01T00:00:01Z' }, new Date(1000)],
    [{ $toDate: ObjectId.fromHex('f'.repeat(24)) }, new DateTime(-1000)],
    [{ $convert: { input: 42, to: { type: 'binData', subtype: 128 }, byteOrder: 'big' } }, hex('0000002a', 128)],
    [{ $convert: { input: '-_8', to: 5, format: 'base64url' } }, hex('fbff')],
    [{ $convert: { input: 'x', to: 'int', onError: 0 } }, 0],
    [{ $convert: { input: '$absent', to: null, onNull: 0 } }, 0],
    [{ $type: '$absent' }, 'missing'],
    [{ $isNumber: decimal('NaN') }, true],
  ],
};

for (const [family, rows] of Object.entries(RESULTS)) {
  test(`${family} operators give MongoDB's values and types`, (t) => {
    for (const [index, [spec, expected]] of rows.entries())
      t.deepEqual(evaluate(spec), value(expected), `row ${index}`);
  });
}

test("mistakes have MongoDB's codes", (t) => {
  const rows = [
    [{ $add: [new Date(0), new Date(0)] }, 16612],
    [{ $add: [new Date(1), 2n ** 63n - 1n] }, 15],
    [{ $subtract: [1, new Date(0)] }, 14],
    [{ $divide: [1, -0] }, 2],
    [{ $mod: [decimal('1'), 0] }, 5733415],
    [{ $abs: -(2n ** 63n) }, 28680],
    [{ $pow: [0, -1] }, 28764],
    [{ $log: [2, 1] }, 28759],
    [{ $sqrt: decimal('-1E-6176') }, 28714],
    [{ $round: [1, 0.5] }, 51082],
    [{ $round: [1, NaN] }, 31109],
    [{ $round: [2n ** 63n - 1n, -1] }, 51080],
    [{ $sin: Infinity }, 50989],
    [{ $asin: decimal('1.000000000000000000000000000000001') }, 50989],
    [{ $atan2: ['a', null] }, 51044],
    [{ $bitAnd: [1, 1.5] }, 14],
    [{ $bitNot: 'a' }, 28765],
    [{ $firstN: { n: 1.5, input: [] } }, 5787903],
    [{ $minN: { n: 1, input: null } }, 5788200],
    [{ $percentile: { input: [], p: '$p', ...approximate } }, 7750300],
    [{ $median: { input: [], method: 'exact' } }, 2],
    [{ $toInt: 2n ** 31n }, 241],
    [{ $toDate: 0 }, 241],
    [{ $toDouble: '1e-400' }, 241],
    [{ $toDecimal: '1.5E-6176' }, 241],
    [{ $toUUID: 'not one' }, 241],
    [{ $toLong: [1, 2] }, 50723],
    [{ $convert: { input: 'a', to: 'binData', onError: 0 } }, 4341115],
    [{ $convert: { input: 1, to: { type: 5, subtype: 10 } } }, 4341107],
  ] as const;
  for (const [index, [spec, code]] of rows.entries()) t.throws(() => evaluate(spec), { code }, `row ${index}`);
});

test('a pushed-down division by zero has a code of its own, unless it is constant', (t) => {
  const context = testContext({ pushedDown: true });
  t.throws(() => evaluate({ $divide: ['$a', 0] }, doc({ a: 1 }), context), { code: 4848401 });
  t.throws(() => evaluate({ $divide: [1, 0] }, Doc.EMPTY, context), { code: 2 });
});

test('commutative operators evaluate their constants last', (t) => {
  t.deepEqual(evaluate({ $min: [1, '$a'] }, doc({ a: double(1) })), double(1));
  t.is(evaluate({ $setUnion: ['not an array', '$absent'] }), null);
});

test('the loose coercion shows six digits of a double', (t) => {
  const texts = [123456.789, 999999.5, 100000.5, -Infinity, null, new Timestamp(0, 7)].map((x) =>
    coerceToString(value(x)),
  );
  t.deepEqual(texts, ['123457', '1e+06', '100000', '-inf', '', 'Jan  1 00:00:00:7']);
  t.throws(() => coerceToString(true), { code: 16007 });
});
