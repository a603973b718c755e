import type { Dice } from './dice.ts';
import * as values from './values.ts';

/** A kind of value, or an array or object of kinds. In an object, a name that ends in `?` is optional. */
type Shape = string | readonly Shape[] | { readonly [name: string]: Shape };
type Signature = readonly [operator: string, result: string, operands: Shape];

const each = (names: string, result: string, operands: Shape): Signature[] =>
  names.split(' ').map((name) => [`$${name}`, result, operands]);

const ZONED = { 'timezone?': 'zone' };
const WEEKLY = { unit: 'unit', ...ZONED, 'startOfWeek?': 'weekday' };
const DATE_PARTS = 'year month dayOfMonth hour minute second millisecond dayOfYear dayOfWeek week isoWeek isoWeekYear';
const TIME_PARTS = { 'hour?': 'small', 'minute?': 'number', 'second?': 'small', 'millisecond?': 'number', ...ZONED };
const SEARCH = { input: 'string', regex: 'regex', 'options?': 'flags' };
const REDUCERS = 'sum avg min max stdDevPop stdDevSamp';

export const SIGNATURES: readonly Signature[] = [
  ...each('abs ceil floor exp ln log10 sqrt round trunc degreesToRadians radiansToDegrees', 'number', 'number'),
  ...each('sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh', 'number', 'number'),
  ...each('add subtract multiply divide mod pow log atan2', 'number', ['number', 'number']),
  ...each(`add multiply ${REDUCERS}`, 'number', ['number', 'number', 'number']),
  ...each('round trunc', 'number', ['number', 'small']),
  ...each(REDUCERS, 'number', 'numbers'),
  ...each(REDUCERS, 'any', 'any'),
  ...each('toInt toLong toDouble toDecimal', 'number', 'scalar'),
  ...each('subtract', 'number', ['date', 'date']),
  ...each('size', 'small', ['array']),
  ...each('cmp', 'small', ['any', 'any']),
  ...each('strLenBytes strLenCP binarySize', 'small', 'string'),
  ...each('binarySize', 'small', 'binary'),
  ...each('bsonSize', 'number', 'object'),
  ...each('tsSecond tsIncrement', 'number', 'timestamp'),
  ...each('strcasecmp indexOfBytes indexOfCP', 'small', ['string', 'string']),
  ...each('indexOfBytes indexOfCP', 'small', ['string', 'string', 'small', 'small']),
  ...each('indexOfArray', 'small', ['array', 'any']),
  ...each('indexOfArray', 'small', ['numbers', 'number', 'small', 'small']),
  ...each(`${DATE_PARTS} isoDayOfWeek`, 'number', { date: 'date', ...ZONED }),
  ...each('dateDiff', 'number', { startDate: 'date', endDate: 'date', ...WEEKLY }),
  ...each('eq ne gt gte lt lte and or', 'boolean', ['any', 'any']),
  ...each('not isArray isNumber toBool', 'boolean', ['any']),
  ...each('in', 'boolean', ['any', 'array']),
  ...each('allElementsTrue anyElementTrue', 'boolean', ['array']),
  ...each('setEquals setIsSubset', 'boolean', ['array', 'array']),
  ...each('regexMatch', 'boolean', SEARCH),
  ...each('concat', 'string', ['string', 'string']),
  ...each('substr substrBytes substrCP', 'string', ['string', 'small', 'small']),
  ...each('substr substrBytes substrCP', 'string', ['scalar', 'number', 'number']),
  ...each('toLower toUpper toString', 'string', 'scalar'),
  ...each('type', 'string', ['any']),
  ...each('trim ltrim rtrim', 'string', { input: 'string', 'chars?': 'string' }),
  ...each('replaceOne replaceAll', 'string', { input: 'string', find: 'string', replacement: 'string' }),
  ...each('dateToString', 'string', { date: 'date', 'format?': 'format', ...ZONED, 'onNull?': 'any' }),
  ...each('add subtract', 'date', ['date', 'number']),
  ...each('toDate', 'date', 'scalar'),
  ...each('dateAdd dateSubtract', 'date', { startDate: 'date', unit: 'unit', amount: 'small', ...ZONED }),
  ...each('dateTrunc', 'date', { date: 'date', 'binSize?': 'count', ...WEEKLY }),
  ...each('dateFromParts', 'date', { year: 'year', 'month?': 'small', 'day?': 'number', ...TIME_PARTS }),
  ...each('dateFromParts', 'date', { isoWeekYear: 'year', 'isoWeek?': 'small', 'isoDayOfWeek?': 'small', ...ZONED }),
  ...each('dateFromString', 'date', { dateString: 'dateText', 'format?': 'format', ...ZONED, 'onError?': 'any' }),
  ...each('range', 'numbers', ['digit', 'digit', 'small']),
  ...each('map', 'numbers', { input: 'numbers', in: 'withThis' }),
  ...each('filter', 'numbers', { input: 'numbers', cond: 'withThis', 'limit?': 'count' }),
  ...each('concatArrays setUnion setIntersection setDifference', 'array', ['array', 'array']),
  ...each('setUnion setIntersection', 'array', ['numbers', 'numbers', 'array']),
  ...each('setUnion reverseArray', 'array', ['array']),
  ...each('slice', 'array', ['array', 'small']),
  ...each('slice', 'array', ['array', 'small', 'count']),
  ...each('firstN lastN minN maxN', 'array', { input: 'array', n: 'count' }),
  ...each('sortArray', 'array', { input: 'array', sortBy: 'order' }),
  ...each('zip', 'array', { inputs: ['array', 'array'], 'useLongestLength?': 'flag' }),
  ...each('zip', 'array', { inputs: ['array', 'array'], useLongestLength: 'flag', defaults: ['any', 'any'] }),
  ...each('split', 'array', ['string', 'string']),
  ...each('objectToArray', 'array', 'object'),
  ...each('regexFindAll', 'array', SEARCH),
  ...each('regexFind', 'object', SEARCH),
  ...each('arrayToObject', 'object', [
    [
      ['string', 'any'],
      ['string', 'any'],
    ],
  ]),
  ...each('arrayToObject', 'object', [[{ k: 'string', v: 'any' }]]),
  ...each('mergeObjects', 'object', ['object', 'object']),
  ...each('dateToParts', 'object', { date: 'date', ...ZONED, 'iso8601?': 'flag' }),
  ...each('setField', 'object', { field: 'name', input: 'object', value: 'any' }),
  ...each('unsetField', 'object', { field: 'name', input: 'object' }),
  ...each('getField', 'any', { field: 'name', input: 'object' }),
  ...each('arrayElemAt', 'any', ['array', 'small']),
  ...each('first last', 'any', ['array']),
  ...each('ifNull min max', 'any', ['any', 'any', 'any']),
  ...each('cond', 'any', ['boolean', 'any', 'any']),
  ...each('cond', 'any', { if: 'any', then: 'any', else: 'any' }),
  ...each('switch', 'any', { branches: [{ case: 'boolean', then: 'any' }], 'default?': 'any' }),
  ...each('let', 'any', { vars: { this: 'number' }, in: 'withThis' }),
  ...each('reduce', 'any', { input: 'numbers', initialValue: 'number', in: 'step' }),
  ...each('convert', 'any', { input: 'scalar', to: 'target', 'onError?': 'any', 'onNull?': 'any' }),
];

const fieldOr =
  (field: string, make: (dice: Dice) => unknown) =>
  (dice: Dice): unknown =>
    dice.percent(50) ? field : constant(make(dice));
const oneOf =
  (...choices: unknown[]) =>
  (dice: Dice): unknown =>
    dice.pick(choices);

function constant(value: unknown): unknown {
  const isPlain = typeof value === 'string' ? !value.startsWith('$') : typeof value !== 'object';
  return isPlain ? value : { $literal: value };
}

export const UNITS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second', 'millisecond'];

const LEAVES: Readonly<Record<string, (dice: Dice) => unknown>> = {
  any: (dice) => (dice.percent(60) ? `$${values.path(dice)}` : constant(values.anyValue(dice))),
  scalar: (dice) => (dice.percent(40) ? dice.pick(['$c', '$n', '$s']) : constant(values.scalar(dice))),
  number: fieldOr('$n', values.number),
  small: fieldOr('$i', values.small),
  string: fieldOr('$s', values.string),
  date: fieldOr('$d', values.date),
  object: fieldOr('$o', values.object),
  numbers: fieldOr('$ns', (dice) => dice.list(0, 4, () => values.number(dice))),
  array: (dice) => (dice.percent(50) ? dice.pick(['$ns', '$os', '$os.b', ['$a', '$b']]) : constant(values.array(dice))),
  boolean: oneOf(true, false, '$c'),
  flag: oneOf(true, false),
  count: (dice) => values.inAnyType(dice, dice.int(1, 4)),
  digit: (dice) => values.inAnyType(dice, dice.int(-3, 9)),
  year: oneOf(1, 1969, 2020, 2021n, 9999),
  name: oneOf('a', 'b', '0', 'a.b', '', { $literal: '$a' }),
  unit: oneOf(...UNITS),
  zone: oneOf('UTC', 'America/New_York', 'Europe/London', 'Asia/Kolkata', 'Australia/Lord_Howe', '+05:30', '-08'),
  weekday: oneOf('monday', 'SUN', 'Fri'),
  format: oneOf('%Y-%m-%d', '%Y-%m-%dT%H:%M:%S.%LZ', '%G-%V-%u', '%d/%m/%Y %z', '%j %U %w %Z %%'),
  dateText: oneOf('2021-03-14', '2021-03-14T02:30:00.123Z', '2021-11-07 01:30', '14/03/2021 +0100', '2020-53-7', '$s'),
  regex: oneOf(...values.REGEXES, 'a|b', '', '(?<x>.)\\s', '\\p{L}'),
  flags: oneOf('', 'i', 'ms', 'x'),
  order: oneOf(1, -1, { a: 1 }, { b: -1, a: 1 }, { 'b.a': 1 }),
  target: oneOf('double', 'string', 'objectId', 'bool', 'date', 'int', 'long', 'decimal', 1, 16),
  binary: oneOf(...values.BINARIES),
  timestamp: oneOf(...values.TIMESTAMPS),
  withThis: (dice) => ({ [dice.pick(['$add', '$gt', '$multiply', '$max'])]: ['$$this', LEAVES.number(dice)] }),
  step: (dice) => ({ [dice.pick(['$add', '$subtract', '$min'])]: ['$$value', '$$this'] }),
};

function fill(dice: Dice, shape: Shape, depth: number): unknown {
  if (typeof shape === 'string') return expression(dice, shape, depth);
  if (Array.isArray(shape)) return shape.map((item: Shape) => fill(dice, item, depth));
  const fields = Object.entries(shape).filter(([name]) => !name.endsWith('?') || dice.percent(45));
  return Object.fromEntries(fields.map(([name, item]) => [name.replace('?', ''), fill(dice, item, depth)]));
}

export function call(dice: Dice, [operator, , operands]: Signature, depth: number): object {
  return { [operator]: fill(dice, operands, depth - 1) };
}

/** An expression that usually has a value of this kind. */
export function expression(dice: Dice, kind: string, depth: number): unknown {
  if (dice.percent(3)) return LEAVES.any(dice);
  if (depth <= 0 || dice.percent(55)) return LEAVES[kind](dice);
  const fitting = kind === 'any' ? SIGNATURES : SIGNATURES.filter(([, result]) => result === kind);
  return fitting.length === 0 ? LEAVES[kind](dice) : call(dice, dice.pick(fitting), depth);
}
