// Expected values are written as the drivers write them: a whole number is an int32, a fraction is a double, and the
// functions here spell the rest.
import { Decimal128, Double, Long, serialize } from 'bson';
import type { Document } from 'bson';
import { Comparison, describeDifference } from '../../server/compare/index.ts';
import type { Difference } from '../../server/compare/index.ts';
import * as values from '../../server/values/index.ts';

export const double = (value: number): Double => new Double(value);
export const long = (value: number | bigint): Long => Long.fromBigInt(BigInt(value));
export const decimal = (text: string): Decimal128 => Decimal128.fromString(text);
/** A time in UTC, such as `2024-02-29T12:00`. */
export const date = (text: string): Date => new Date(text.includes('T') ? `${text}Z` : text);

const ANY = '<any> ';
const NEAR = '<near> ';
const RELATIVE_TOLERANCE = 1e-9;

/** Stands for any value of a BSON type, named as by `$type`, or for any `number`. */
export const any = (type: string): string => ANY + type;
/** Stands for a double whose last digits depend on the platform's mathematics. */
export const near = (value: number): string => NEAR + value;

function standsFor(expected: values.Value, actual: values.Value): boolean {
  if (typeof expected !== 'string') return false;
  if (expected === any(values.typeName(actual)) || (expected === any('number') && values.isNumeric(actual)))
    return true;
  if (!expected.startsWith(NEAR) || !(actual instanceof values.Double)) return false;
  const centre = Number(expected.slice(NEAR.length));
  return Math.abs(actual.value - centre) <= Math.abs(centre) * RELATIVE_TOLERANCE;
}

const toValue = (value: unknown): values.MaybeValue =>
  values.decodeDocument(serialize({ value }, { ignoreUndefined: true })).get('value');

function refuse(difference: Difference | undefined): void {
  if (difference !== undefined) throw new Error(describeDifference(difference));
}

const comparison = (anyArrayOrder = false): Comparison => new Comparison({ equivalent: standsFor, anyArrayOrder });

/** The same values, BSON types and field order. */
export function same(actual: unknown, expected: unknown): void {
  refuse(comparison().exactly(toValue(expected), toValue(actual)));
}

/** As `same`, with the elements of every array in any order. */
export function sameSet(actual: unknown, expected: unknown): void {
  refuse(comparison(true).exactly(toValue(expected), toValue(actual)));
}

function narrow(actual: values.MaybeValue, expected: values.MaybeValue): values.MaybeValue {
  if (values.isArray(actual) && values.isArray(expected)) return actual.map((item, i) => narrow(item, expected[i])!);
  if (!(actual instanceof values.Doc && expected instanceof values.Doc) || expected.size === 0) return actual;
  return values.Doc.fromEntries(expected.entries().map(([name, value]) => [name, narrow(actual.get(name), value)]));
}

/** As `same`, but a document may have further fields, in any order. */
export function includes(actual: unknown, expected: unknown): void {
  const wanted = toValue(expected);
  refuse(comparison().exactly(wanted, narrow(toValue(actual), wanted)));
}

/** In a table, the expectation of an error. Several codes mean that MongoDB's versions differ. */
export class Failure {
  constructor(readonly codes: readonly number[]) {}
}

export const fails = (...codes: number[]): Failure => new Failure(codes);

/** Resolves to the error, or to the reply's first write error, which must have one of the codes. */
export async function rejects(work: Promise<unknown>, ...codes: readonly number[]): Promise<Document> {
  const error: Document | undefined = await work.then(
    (reply) => (reply as Document | null)?.writeErrors?.[0],
    (thrown: Document) => thrown,
  );
  if (error !== undefined && codes.includes(Number(error.code))) return error;
  const outcome = error === undefined ? 'success' : `${error.code} (${error.errmsg ?? error.message})`;
  throw new Error(`expected error ${codes.join(' or ')}, got ${outcome}`);
}

/** Holds `work` to a table's expectation. */
export async function settles(work: Promise<unknown>, expected: unknown, check = same): Promise<void> {
  if (expected instanceof Failure) await rejects(work, ...expected.codes);
  else check(await work, expected);
}
