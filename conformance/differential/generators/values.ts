// Generators return JavaScript literals, in which the server's value classes stand for the types that JavaScript lacks.
import { Decimal128 } from 'bson';
import { doc, value } from '../../../server/language/testing.ts';
import * as bson from '../../../server/values/index.ts';
import type { Dice } from './dice.ts';

export const double = (value: number): bson.Double => new bson.Double(value);

export function decimal(text: string): bson.Decimal {
  const bytes = Buffer.from(Decimal128.fromString(text).bytes);
  return bson.Decimal.fromBits((bytes.readBigUInt64LE(8) << 64n) | bytes.readBigUInt64LE(0));
}

const EDGE_NUMBERS = [
  ...[bson.INT32_MAX, bson.INT32_MIN, 255, 65536, 100, -100],
  ...[bson.INT64_MAX, bson.INT64_MIN, 2n ** 31n, 2n ** 53n + 1n, -(2n ** 32n)],
  ...[NaN, Infinity, -Infinity, -0, 0.1, 1e308, 5e-324, 2 ** 53, 2 ** 63, -(2 ** 63), 2 ** 31, 1e-7, 1e21].map(double),
  ...'NaN Infinity -Infinity -0 0.1 1.00 2.50 1E+3 0E-10 1E+400 1E-400 9223372036854775808'.split(' ').map(decimal),
  decimal('9.999999999999999999999999999999999E+6144'),
];
const STRINGS = ['', 'a', 'A', 'b', 'ab', 'abc', 'Abc', 'á', 'a b', ' a ', 'a,b,c', 'a\nb', 'é€😀', '1', '2', '10'];
const ODD_STRINGS = [
  '-1.5',
  '1e3',
  'a\0b',
  'a.b',
  '$a',
  'true',
  'NaN',
  '0x1F',
  'ß',
  '2021-03-14T07:30:00Z',
  '2020-02-29',
];
const DATES = ['1970-01-01', '1969-12-31T23:59:59.999Z', '2020-02-29T12:00Z', '2021-01-03', '2021-03-14T07:30Z']
  .concat('2021-11-07T05:30:15.250Z', '2021-01-31', '2024-12-30T23:00Z')
  .map((text) => new Date(text));
const FAR_DATES = [-62135596800001, 253402300800000, bson.INT64_MAX, bson.INT64_MIN].map((at) => new bson.DateTime(at));
const OBJECT_IDS = ['5f0000000000000000000001', 'ffffffffffffffffffffffff'].map(bson.ObjectId.fromHex);
export const TIMESTAMPS = [
  new bson.Timestamp(1, 2),
  new bson.Timestamp(1, 1),
  new bson.Timestamp(2 ** 32 - 1, 2 ** 31),
];
export const BINARIES = [Buffer.alloc(0), Buffer.of(5), Buffer.of(255, 1)]
  .map((bytes) => new bson.Binary(bytes))
  .concat(new bson.Binary(Buffer.alloc(16, 7), bson.UUID_SUBTYPE), new bson.Binary(Buffer.of(1), 128));
export const REGEXES = [/a/, /^a/, /^A/i, /b$/m, /(a)(x)?/, /\d+/, /a.b/s, /^$/, /[^a]*/, /\w\b/, /^ab?/];
const RARE_SCALARS = [
  ...OBJECT_IDS,
  ...TIMESTAMPS,
  ...BINARIES.slice(1, 4),
  ...REGEXES.slice(0, 2),
  bson.MIN_KEY,
  bson.MAX_KEY,
  bson.BSON_UNDEFINED,
  new bson.JavaScript('x'),
  new bson.JavaScriptWithScope('x', doc({ x: 1 })),
  new bson.BsonSymbol('a'),
  new bson.DbPointer('d.c', OBJECT_IDS[0]),
];
const NAMES = ['a', 'b', 'a', 'b', 'c', '0', '1'];

/** The same whole number in any numeric type. */
export function inAnyType(dice: Dice, whole: number): unknown {
  return dice.percent(65) ? whole : dice.pick([BigInt(whole), double(whole), bson.Decimal.fromInteger(whole)]);
}

export const small = (dice: Dice): unknown => inAnyType(dice, dice.percent(90) ? dice.int(0, 4) : dice.int(-3, -1));

export function number(dice: Dice): unknown {
  if (dice.percent(18)) return dice.pick(EDGE_NUMBERS);
  if (dice.percent(65)) return inAnyType(dice, dice.int(-2, 6));
  return dice.percent(75) ? double(dice.int(-30, 60) / dice.pick([4, 10])) : decimal(`${dice.int(-300, 600)}E-2`);
}

export const string = (dice: Dice): string => dice.pick(dice.percent(85) ? STRINGS : ODD_STRINGS);
export const date = (dice: Dice): unknown => (dice.percent(97) ? dice.pick(DATES) : dice.pick(FAR_DATES));

export function scalar(dice: Dice): unknown {
  const roll = dice.int(0, 99);
  if (roll < 30) return small(dice);
  if (roll < 48) return number(dice);
  if (roll < 68) return string(dice);
  if (roll < 78) return null;
  if (roll < 83) return dice.percent(50);
  return roll < 88 ? date(dice) : dice.pick(RARE_SCALARS);
}

export const array = (dice: Dice, depth = 2): unknown[] => dice.list(0, 3, () => anyValue(dice, depth - 1));

export function object(dice: Dice, depth = 2): bson.Doc {
  const names = new Set(dice.list(0, 3, () => dice.pick(NAMES)));
  return [...names].reduce((all, name) => all.with(name, value(anyValue(dice, depth - 1))), doc({}));
}

export function anyValue(dice: Dice, depth = 2): unknown {
  if (depth <= 0 || dice.percent(50)) return scalar(dice);
  return dice.percent(55) ? array(dice, depth) : object(dice, depth);
}

/** `a`, `b` and `c` hold anything. Each other field keeps to one type, so that typed expressions can evaluate. */
export function document(dice: Dice, id: number): bson.Doc {
  const usually = (value: unknown): unknown => (dice.percent(94) ? value : dice.pick([null, undefined]));
  return doc({
    _id: id,
    a: dice.maybe(90, anyValue(dice, 3)),
    b: dice.maybe(75, anyValue(dice, 2)),
    c: dice.maybe(50, scalar(dice)),
    n: usually(number(dice)),
    i: usually(small(dice)),
    s: usually(string(dice)),
    d: usually(date(dice)),
    ns: usually(dice.list(0, 4, () => number(dice))),
    os: usually(dice.list(0, 3, () => ({ a: small(dice), b: dice.maybe(70, anyValue(dice, 1)) }))),
    o: usually(object(dice)),
    k: inAnyType(dice, id * 3 + dice.int(0, 2)),
    t: new Date(Date.UTC(2021, 0, 29 + id * 2, dice.int(0, 30))),
  });
}

const COMMON_PATHS = 'a a a b b c n i s ns os o os.a os.b o.a a.a a.b a.0 ns.1 os.0.a z'.split(' ');

export function path(dice: Dice): string {
  if (dice.percent(80)) return dice.pick(COMMON_PATHS);
  return [dice.pick(['a', 'b', 'o', 'os']), ...dice.list(1, 3, () => dice.pick(NAMES))].join('.');
}

export const sortOrder = (dice: Dice): object => dice.merged(1, 2, () => ({ [path(dice)]: dice.pick([1, -1]) }));

export function collation(dice: Dice): object {
  return {
    locale: dice.pick(['en', 'en', 'fr', 'de', 'sv']),
    strength: dice.maybe(70, dice.int(1, 3)),
    numericOrdering: dice.maybe(25, true),
    caseLevel: dice.maybe(10, true),
    caseFirst: dice.maybe(10, 'upper'),
    alternate: dice.maybe(10, 'shifted'),
  };
}
