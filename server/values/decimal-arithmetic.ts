/*
 * IEEE 754 arithmetic on decimal128. Each operation works out its exact result on bigints and rounds
 * once, half to even. A result that needs no rounding takes the standard's preferred exponent, which
 * is why 1.50 + 1 is 2.50 and 1.00 / 2 is 0.50. Exponents may lie 12,000 apart, so an operand that is
 * too small to matter is replaced by a near one that rounds alike.
 */
import { DECIMAL_DIGITS, Decimal, MIN_EXPONENT, digitCount, dropDigits, powerOfTen } from './decimal.ts';

const signed = ({ negative, coefficient }: Decimal): bigint => (negative ? -coefficient : coefficient);
const eitherNaN = (a: Decimal, b: Decimal): Decimal | undefined =>
  a.kind === 'nan' ? a : b.kind === 'nan' ? b : undefined;

/** The same magnitude with the given sign. */
export function withSign(value: Decimal, negative: boolean): Decimal {
  if (value.kind === 'finite') return Decimal.of(negative, value.coefficient, value.exponent);
  return value.kind === 'nan' ? Decimal.nan(negative) : Decimal.infinity(negative);
}

/** Drops trailing zeros until the exponent is the preferred one. */
export function towardExponent(value: Decimal, preferred: number): Decimal {
  if (value.kind !== 'finite') return value;
  if (value.isZero) return Decimal.of(value.negative, 0n, preferred);
  let { coefficient, exponent } = value;
  for (; exponent < preferred && coefficient % 10n === 0n; exponent++) coefficient /= 10n;
  return Decimal.of(value.negative, coefficient, exponent);
}

/** Rounds a result that was cut short after more than 34 digits; a last digit of 1 stands for all that was cut. */
function roundInexact(negative: boolean, truncated: bigint, exponent: number): Decimal {
  return Decimal.of(negative, truncated * 10n + 1n, exponent - 1);
}

/** Beyond this gap between exponents, the smaller operand lies wholly below the sum's rounding digit. */
const WIDEST_GAP = 2 * DECIMAL_DIGITS + 2;

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  if (a.kind !== 'finite' || b.kind !== 'finite') {
    return (
      eitherNaN(a, b) ?? (a.kind === b.kind && a.negative !== b.negative ? Decimal.nan() : a.kind === 'finite' ? b : a)
    );
  }
  const [high, low] = a.exponent >= b.exponent ? [a, b] : [b, a];
  const gap = high.isZero ? 0 : Math.min(high.exponent - low.exponent, WIDEST_GAP);
  const sum = signed(high) * powerOfTen(gap) + signed(low);
  const negative = sum === 0n ? a.negative && b.negative : sum < 0n;
  return Decimal.of(negative, sum < 0n ? -sum : sum, high.isZero ? low.exponent : high.exponent - gap);
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  return addDecimals(a, b.kind === 'nan' ? b : withSign(b, !b.negative));
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  const negative = a.negative !== b.negative;
  if (a.kind !== 'finite' || b.kind !== 'finite') {
    return eitherNaN(a, b) ?? (a.isZero || b.isZero ? Decimal.nan() : Decimal.infinity(negative));
  }
  return Decimal.of(negative, a.coefficient * b.coefficient, a.exponent + b.exponent);
}

export function divideDecimals(a: Decimal, b: Decimal): Decimal {
  const negative = a.negative !== b.negative;
  const nan = eitherNaN(a, b);
  if (nan !== undefined) return nan;
  if (b.kind === 'infinity') return a.kind === 'infinity' ? Decimal.nan() : Decimal.of(negative, 0n, MIN_EXPONENT);
  if (a.kind === 'infinity' || b.isZero) return a.isZero ? Decimal.nan() : Decimal.infinity(negative);
  const preferred = a.exponent - b.exponent;
  const shift = DECIMAL_DIGITS + 1 + digitCount(b.coefficient) - digitCount(a.coefficient);
  const dividend = a.coefficient * powerOfTen(shift);
  const quotient = dividend / b.coefficient;
  if (dividend % b.coefficient !== 0n) return roundInexact(negative, quotient, preferred - shift);
  const rounded = Decimal.of(negative, quotient, preferred - shift);
  // A quotient that had to be rounded keeps all its digits, even trailing zeros.
  const dropped = Math.max(0, rounded.exponent - (preferred - shift));
  return quotient % powerOfTen(dropped) === 0n ? towardExponent(rounded, preferred) : rounded;
}

/** 10^exponent modulo `modulus`, without building the power. */
function powerOfTenModulo(exponent: number, modulus: bigint): bigint {
  if (exponent <= DECIMAL_DIGITS) return powerOfTen(exponent) % modulus;
  const root = powerOfTenModulo(exponent >> 1, modulus);
  return (root * root * (exponent % 2 === 1 ? 10n : 1n)) % modulus;
}

/** The remainder of a division that truncates: it has the sign of `a`. */
export function remainderOfDecimals(a: Decimal, b: Decimal): Decimal {
  const nan = eitherNaN(a, b);
  if (nan !== undefined) return nan;
  if (a.kind === 'infinity' || b.isZero) return Decimal.nan();
  const gap = a.exponent - b.exponent;
  if (b.kind === 'infinity' || gap < -DECIMAL_DIGITS) return a;
  if (gap < 0) return Decimal.of(a.negative, a.coefficient % (b.coefficient * powerOfTen(-gap)), a.exponent);
  return Decimal.of(a.negative, (a.coefficient * powerOfTenModulo(gap, b.coefficient)) % b.coefficient, b.exponent);
}

function integerSquareRoot(square: bigint): bigint {
  let root = powerOfTen(Math.ceil(digitCount(square) / 2));
  while (root * root > square) root = (root + square / root) / 2n;
  return root;
}

export function decimalSquareRoot(value: Decimal): Decimal {
  if (value.kind === 'nan') return value;
  const preferred = Math.floor(value.exponent / 2);
  if (value.isZero) return towardExponent(value, preferred);
  if (value.negative) return Decimal.nan();
  if (value.kind === 'infinity') return value;
  const exponent = preferred - DECIMAL_DIGITS - 1;
  const square = value.coefficient * powerOfTen(value.exponent - 2 * exponent);
  const root = integerSquareRoot(square);
  if (root * root !== square) return roundInexact(false, root, exponent);
  return towardExponent(Decimal.of(false, root, exponent), preferred);
}

export type Rounding = 'halfEven' | 'truncate' | 'ceiling' | 'floor';

/** The value rounded to a multiple of 10^exponent, or NaN if 34 digits cannot hold that. */
export function quantize(value: Decimal, exponent: number, rounding: Rounding): Decimal {
  const { negative, coefficient } = value;
  const dropped = exponent - value.exponent;
  if (value.kind !== 'finite') return value.kind === 'nan' ? value : Decimal.nan();
  if (value.isZero) return Decimal.of(negative, 0n, exponent);
  if (dropped <= 0) {
    if (digitCount(coefficient) - dropped > DECIMAL_DIGITS) return Decimal.nan();
    return Decimal.of(negative, coefficient * powerOfTen(-dropped), exponent);
  }
  if (rounding === 'halfEven') return Decimal.of(negative, dropDigits(coefficient, dropped), exponent);
  const unit = powerOfTen(Math.min(dropped, DECIMAL_DIGITS));
  const away = rounding === (negative ? 'floor' : 'ceiling') && coefficient % unit !== 0n;
  return Decimal.of(negative, coefficient / unit + (away ? 1n : 0n), exponent);
}

/** Rounded half to even, or padded with zeros. Zero, NaN and the infinities stay as they are. */
export function withDigits(value: Decimal, digits: number): Decimal {
  if (value.kind !== 'finite' || value.isZero) return value;
  const rounded = quantize(value, value.exponent + digitCount(value.coefficient) - digits, 'halfEven');
  // Rounding 9.99… up adds a digit.
  return digitCount(rounded.coefficient) > digits ? withDigits(rounded, digits) : rounded;
}

const DECIMAL_SYNTAX = /^([+-]?)(?:(inf|infinity)|(nan)|(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?)$/i;
/** Far beyond what the digits of any string could make up for. */
const EXPONENT_CLAMP = 1e9;

/** A number in decimal notation, rounded to 34 digits, or `undefined` if the text is not one. */
export function parseDecimal(text: string, rounding: 'halfEven' | 'truncate' = 'halfEven'): Decimal | undefined {
  const match = DECIMAL_SYNTAX.exec(text);
  if (match === null) return undefined;
  const [, sign, infinity, nan, whole, fraction = '', power = '0'] = match;
  const negative = sign === '-';
  if (nan !== undefined) return Decimal.nan(negative);
  if (infinity !== undefined) return Decimal.infinity(negative);
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.slice(0, rounding === 'truncate' ? DECIMAL_DIGITS : DECIMAL_DIGITS + 1);
  const scale = Math.max(-EXPONENT_CLAMP, Math.min(EXPONENT_CLAMP, Number(power)));
  const exponent = scale - fraction.length + digits.length - kept.length;
  const round = rounding === 'halfEven' && /[1-9]/.test(digits.slice(kept.length)) ? roundInexact : Decimal.of;
  return round(negative, BigInt(kept), exponent);
}
