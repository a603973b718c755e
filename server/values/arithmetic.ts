/*
 * Arithmetic across the four numeric types. The result has the wider operand's type, in the order
 * int32, int64, double, decimal. An int32 that overflows becomes an int64, and an int64 a double.
 */
import {
  addDecimals,
  divideDecimals,
  multiplyDecimals,
  quantize,
  remainderOfDecimals,
  subtractDecimals,
  withDigits,
} from './decimal-arithmetic.ts';
import type { Rounding } from './decimal-arithmetic.ts';
import { Decimal } from './decimal.ts';
import { comparableDecimal, exactInt64, fitsInt64, toNumber } from './numbers.ts';
import { Double } from './scalars.ts';
import type { Numeric } from './value.ts';

/** The decimal digits that any double holds faithfully. */
const DOUBLE_DIGITS = 15;

/** The value as an operand of decimal arithmetic. A double gives exactly 15 digits: 0.1 is 0.100000000000000. */
export function toDecimal(value: Numeric): Decimal {
  const exact = comparableDecimal(value);
  return value instanceof Double ? withDigits(exact, DOUBLE_DIGITS) : exact;
}

/** `undefined` for NaN and for what is out of range. */
export function roundToInt64(value: Numeric, rounding: Rounding): bigint | undefined {
  if (typeof value !== 'object') return BigInt(value);
  if (value instanceof Double && rounding === 'truncate') return exactInt64(new Double(Math.trunc(value.value)));
  return exactInt64(quantize(comparableDecimal(value), 0, rounding));
}

export function isZero(value: Numeric): boolean {
  return value instanceof Decimal ? value.isZero : toNumber(value) === 0;
}

function promoting(
  onDoubles: (a: number, b: number) => number,
  onIntegers: (a: bigint, b: bigint) => bigint,
  onDecimals: (a: Decimal, b: Decimal) => Decimal,
): (a: Numeric, b: Numeric) => Numeric {
  return (a, b) => {
    if (typeof a !== 'object' && typeof b !== 'object') {
      const exact = onIntegers(BigInt(a), BigInt(b));
      if (fitsInt64(exact)) return exact;
    } else if (a instanceof Decimal || b instanceof Decimal) {
      return onDecimals(toDecimal(a), toDecimal(b));
    }
    return new Double(onDoubles(toNumber(a), toNumber(b)));
  };
}

const addWide = promoting(
  (a, b) => a + b,
  (a, b) => a + b,
  addDecimals,
);
const subtractWide = promoting(
  (a, b) => a - b,
  (a, b) => a - b,
  subtractDecimals,
);
const multiplyWide = promoting(
  (a, b) => a * b,
  (a, b) => a * b,
  multiplyDecimals,
);
const moduloWide = promoting(
  (a, b) => a % b,
  (a, b) => a % b,
  remainderOfDecimals,
);

export function add(a: Numeric, b: Numeric): Numeric {
  return typeof a === 'number' && typeof b === 'number' && ((a + b) | 0) === a + b ? a + b : addWide(a, b);
}

export function subtract(a: Numeric, b: Numeric): Numeric {
  return typeof a === 'number' && typeof b === 'number' && ((a - b) | 0) === a - b ? a - b : subtractWide(a, b);
}

export function multiply(a: Numeric, b: Numeric): Numeric {
  // `| 0` also turns the -0 of 0 × -1 into 0.
  if (typeof a === 'number' && typeof b === 'number' && ((a * b) | 0) === a * b) return (a * b) | 0;
  return multiplyWide(a, b);
}

/** A double or a decimal, even of two integers. Dividing by zero gives an infinity or NaN. */
export function divide(a: Numeric, b: Numeric): Numeric {
  if (a instanceof Decimal || b instanceof Decimal) return divideDecimals(toDecimal(a), toDecimal(b));
  return new Double(toNumber(a) / toNumber(b));
}

/** The remainder, with the sign of `a`. Dividing by zero gives NaN. */
export function modulo(a: Numeric, b: Numeric): Numeric {
  if (b === 0 || b === 0n) return moduloWide(a, new Double(0));
  return typeof a === 'number' && typeof b === 'number' ? (a % b) | 0 : moduloWide(a, b);
}
