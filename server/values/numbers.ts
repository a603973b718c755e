import { Decimal } from './decimal.ts';
import { Double } from './scalars.ts';
import type { MaybeValue, Numeric } from './value.ts';

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;

export const fitsInt32 = (integer: number | bigint): boolean => integer >= INT32_MIN && integer <= INT32_MAX;
export const fitsInt64 = (integer: number | bigint): boolean => integer >= INT64_MIN && integer <= INT64_MAX;

export function isNumeric(value: MaybeValue): value is Numeric {
  return typeof value === 'number' || value instanceof Double || typeof value === 'bigint' || value instanceof Decimal;
}

/** The nearest JavaScript number. */
export function toNumber(value: Numeric): number {
  if (typeof value === 'number') return value;
  if (value instanceof Double) return value.value;
  return typeof value === 'bigint' ? Number(value) : value.toNumber();
}

export function isNaNValue(value: MaybeValue): boolean {
  return value instanceof Double ? Number.isNaN(value.value) : value instanceof Decimal && value.kind === 'nan';
}

export function isFiniteNumber(value: Numeric): boolean {
  return value instanceof Decimal ? value.kind === 'finite' : Number.isFinite(toNumber(value));
}

/** A whole number as an int32 if it fits, else as an int64: the way MongoDB reports counts. */
export function narrowestInteger(integer: number | bigint): number | bigint {
  return fitsInt32(integer) ? Number(integer) | 0 : BigInt(integer);
}

/** The value as an int64 if it is a number of any type that is exactly one. */
export function exactInt64(value: MaybeValue): bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return BigInt(value);
  if (value instanceof Double) {
    return Number.isInteger(value.value) && fitsInt64(value.value) ? BigInt(value.value) : undefined;
  }
  if (!(value instanceof Decimal) || value.kind !== 'finite') return undefined;
  const { integer, exact } = value.truncate();
  return exact && fitsInt64(integer) ? integer : undefined;
}

/** The value as an int32 if it is a number of any type that is exactly one. */
export function exactInt32(value: MaybeValue): number | undefined {
  if (typeof value === 'number') return value;
  const integer = exactInt64(value);
  return integer !== undefined && fitsInt32(integer) ? Number(integer) : undefined;
}

function compareDoubles(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  // Equal, unless one is NaN, which sorts lowest.
  return Number(Number.isNaN(b)) - Number(Number.isNaN(a));
}

/** The value for comparing with a decimal: a double keeps 34 digits. */
export function comparableDecimal(value: Numeric): Decimal {
  if (value instanceof Decimal) return value;
  return value instanceof Double ? Decimal.fromDouble(value.value) : Decimal.fromInteger(value);
}

/** By value across all four types: -1, 0 or 1. NaN equals itself and sorts below every number. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  if (a instanceof Decimal || b instanceof Decimal) return comparableDecimal(a).compare(comparableDecimal(b));
  return compareDoubles(typeof a === 'object' ? a.value : a, typeof b === 'object' ? b.value : b);
}
