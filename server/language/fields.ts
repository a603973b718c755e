/*
 * Declared fields, for commands and for the stages that take named options. A declaration gives the
 * type of the parsed result, and makes unknown, repeated, missing and mistyped fields fail alike everywhere.
 */
import { quantize } from '../values/decimal-arithmetic.ts';
import {
  BSON_UNDEFINED,
  Binary,
  Code,
  Decimal,
  Doc,
  INT32_MAX,
  INT32_MIN,
  Timestamp,
  fail,
  isArray,
  isNumeric,
  isTruthy,
  toNumber,
  typeName,
} from '../values/index.ts';
import type { Numeric, Value } from '../values/index.ts';

/** Checks and converts one field. `where` is its full name, such as `find.limit`. */
export interface Field<T> {
  (value: Value, where: string): T;
  readonly required?: true;
  /** Otherwise null counts as an absent field. */
  readonly readsNull?: true;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;

export type Parsed<F extends Fields> = {
  -readonly [K in keyof F]: F[K] extends { required: true } ? ReturnType<F[K]> : ReturnType<F[K]> | undefined;
};

export function wrongType(value: Value, where: string, expected: string): never {
  const message = `BSON field '${where}' is the wrong type '${typeName(value)}', expected type '${expected}'`;
  return fail(Code.TypeMismatch, message);
}

function ofType<T extends Value>(expected: string, test: (value: Value) => value is T): Field<T> {
  return (value, where) => (test(value) ? value : wrongType(value, where, expected));
}

export function required<T>(type: Field<T>): Field<T> & { required: true } {
  const read = (value: Value, where: string): T => type(value, where);
  return Object.assign(read, { required: true as const, readsNull: type.readsNull });
}

/** Hands null to `type`, which may then refuse it, instead of skipping the field. */
export function readingNull<T>(type: Field<T>): Field<T> {
  return Object.assign((value: Value, where: string): T => type(value, where), { readsNull: true as const });
}

const number = ofType<Numeric>('number', isNumeric);
const array = ofType('array', isArray);
const document = ofType('object', (value) => value instanceof Doc);

/** Any number, cut to a whole one (a decimal is rounded); NaN is 0. It is exact up to 2^53, which is ample for counts and times. */
const integer: Field<number> = (value, where) => {
  const given = number(value, where);
  const rounds = given instanceof Decimal && given.kind === 'finite' && given.exponent < 0;
  const whole = Math.trunc(toNumber(rounds ? quantize(given, 0, 'halfEven') : given)) || 0;
  return Math.max(-(2 ** 63), Math.min(2 ** 63, whole));
};

function integerIn(min: number, max = Infinity): Field<number> {
  return (value, where) => {
    const whole = integer(value, where);
    if (whole >= min && whole <= max) return whole;
    const bound = whole < min ? `>= ${min}` : `<= ${max}`;
    return fail(Code.BadValue, `BSON field '${where}' value must be ${bound}, actual value '${whole}'`);
  };
}

function arrayOf<T>(item: Field<T>): Field<T[]> {
  return (value, where) => array(value, where).map((element, index) => item(element, `${where}.${index}`));
}

function oneOf<const T extends string>(...choices: T[]): Field<T> {
  return (value, where) => {
    if (typeof value !== 'string') return wrongType(value, where, 'string');
    const choice = choices.find((known) => known === value);
    return choice ?? fail(Code.BadValue, `Enumeration value '${value}' for field '${where}' is not a valid value.`);
  };
}

export const field = {
  any: readingNull((value) => value),
  string: ofType('string', (value) => typeof value === 'string'),
  boolean: ofType('bool', (value) => typeof value === 'boolean'),
  /** A boolean, or any number standing for one. */
  flag: ((value, where) =>
    typeof value === 'boolean' || isNumeric(value)
      ? isTruthy(value)
      : wrongType(value, where, 'bool')) as Field<boolean>,
  number,
  integer,
  /** As `integer`, clamped to 32 bits. */
  int32: ((value, where) => Math.max(INT32_MIN, Math.min(INT32_MAX, integer(value, where)))) as Field<number>,
  integerIn,
  /** Only a BSON int64. */
  long: ofType('long', (value) => typeof value === 'bigint'),
  timestamp: ofType('timestamp', (value) => value instanceof Timestamp),
  binary: ofType('binData', (value) => value instanceof Binary),
  uuid: ofType('uuid', (value): value is Binary => value instanceof Binary && value.isUuid),
  document,
  array,
  arrayOf,
  oneOf,
  /** A nested document with declared fields of its own. */
  struct:
    <F extends Fields>(fields: F): Field<Parsed<F>> =>
    (value, where) =>
      parseFields(document(value, where), fields, where),
};

/** A cache, since every command is read against dozens of fields. */
const requiredOf = new WeakMap<Fields, readonly string[]>();

function requiredNames(fields: Fields): readonly string[] {
  let names = requiredOf.get(fields);
  if (names === undefined)
    requiredOf.set(fields, (names = Object.keys(fields).filter((name) => fields[name].required)));
  return names;
}

/** @param allowOther says which undeclared fields another reader takes care of */
export function parseFields<F extends Fields>(
  doc: Doc,
  fields: F,
  where: string,
  allowOther?: (name: string, index: number) => boolean,
): Parsed<F> {
  const parsed: Record<string, unknown> = {};
  const keys = doc.keys;
  for (let i = 0; i < keys.length; i++) {
    const name = keys[i];
    if (!Object.hasOwn(fields, name)) {
      if (allowOther?.(name, i)) continue;
      fail(Code.IDLUnknownField, `BSON field '${where}.${name}' is an unknown field.`);
    }
    if (doc.shape.indexOf(name) < i) fail(Code.IDLDuplicateField, `BSON field '${where}.${name}' is a duplicate field`);
    const value = doc.valueAt(i);
    const type = fields[name];
    if ((value !== null && value !== BSON_UNDEFINED) || type.readsNull) parsed[name] = type(value, `${where}.${name}`);
  }
  for (const name of requiredNames(fields)) {
    if (parsed[name] === undefined) {
      fail(Code.IDLFailedToParse, `BSON field '${where}.${name}' is missing but a required field`);
    }
  }
  return parsed as Parsed<F>;
}

/** Reads a stage's argument as declared fields. */
export function parseStageFields<F extends Fields>(argument: Value, fields: F, name: string): Parsed<F> {
  if (argument instanceof Doc) return parseFields(argument, fields, name);
  return fail(Code.FailedToParse, `The ${name} stage specification must be an object, found ${typeName(argument)}`);
}

/** For the arrays in which MongoDB passes over null and undefined. */
export function skippingNulls<T>(array: Field<T>): Field<T> {
  return (value, where) =>
    array(isArray(value) ? value.filter((item) => item !== null && item !== BSON_UNDEFINED) : value, where);
}

/** A boolean for which a null is an error, and does not count as absent. */
export const strictBoolean = readingNull(field.boolean);
