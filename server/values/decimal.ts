import { Type } from './scalars.ts';

export const DECIMAL_DIGITS = 34;
export const MIN_EXPONENT = -6176;
export const MAX_EXPONENT = 6111;
const COEFFICIENT_BITS = 113n;
const COEFFICIENT_LIMIT = 10n ** BigInt(DECIMAL_DIGITS);
const SIGN_BIT = 1n << 127n;
const INFINITY_TAG = 0b11110n;
const NAN_TAG = 0b11111n;
const TAG_SHIFT = 122n;

export const digitCount = (coefficient: bigint): number => coefficient.toString().length;
export const powerOfTen = (exponent: number): bigint => 10n ** BigInt(exponent);

/** Drops `digits` trailing digits of a non-negative integer, rounding half to even. */
export function dropDigits(coefficient: bigint, digits: number): bigint {
  if (digits > digitCount(coefficient)) return 0n;
  const divisor = powerOfTen(digits);
  const quotient = coefficient / divisor;
  const twiceRest = (coefficient % divisor) * 2n;
  return twiceRest > divisor || (twiceRest === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** An IEEE 754 decimal128: ±coefficient × 10^exponent. The exponent is kept, so 1.0 and 1.00 differ. */
export class Decimal {
  private constructor(
    readonly kind: 'finite' | 'infinity' | 'nan',
    readonly negative: boolean,
    readonly coefficient: bigint,
    readonly exponent: number,
    /** The encoding it was read from, kept where the other fields could not restore it. */
    private readonly irregularBits?: bigint,
  ) {}

  static nan(negative = false): Decimal {
    return new Decimal('nan', negative, 0n, 0);
  }

  static infinity(negative: boolean): Decimal {
    return new Decimal('infinity', negative, 0n, 0);
  }

  /** The nearest decimal128, half to even; it may overflow to infinity or underflow to zero. */
  static of(negative: boolean, coefficient: bigint, exponent: number): Decimal {
    const extraDigits = coefficient < COEFFICIENT_LIMIT ? 0 : digitCount(coefficient) - DECIMAL_DIGITS;
    const excess = Math.max(extraDigits, MIN_EXPONENT - exponent);
    if (excess > 0) return Decimal.of(negative, dropDigits(coefficient, excess), exponent + excess);
    if (exponent <= MAX_EXPONENT) return new Decimal('finite', negative, coefficient, exponent);
    if (coefficient === 0n) return new Decimal('finite', negative, 0n, MAX_EXPONENT);
    const padding = exponent - MAX_EXPONENT;
    if (digitCount(coefficient) + padding > DECIMAL_DIGITS) return Decimal.infinity(negative);
    return new Decimal('finite', negative, coefficient * powerOfTen(padding), MAX_EXPONENT);
  }

  static fromInteger(integer: number | bigint): Decimal {
    const exact = BigInt(integer);
    return Decimal.of(exact < 0n, exact < 0n ? -exact : exact, 0);
  }

  /** The double's exact binary value, rounded to 34 digits. */
  static fromDouble(value: number): Decimal {
    if (Number.isNaN(value)) return Decimal.nan();
    const negative = value < 0 || Object.is(value, -0);
    if (!Number.isFinite(value)) return Decimal.infinity(negative);
    let scaled = Math.abs(value);
    let halvings = 0;
    for (; !Number.isInteger(scaled); halvings++) scaled *= 2;
    return Decimal.of(negative, BigInt(scaled) * 5n ** BigInt(halvings), 0 - halvings);
  }

  /** @param bits the 128 bits as an unsigned integer */
  static fromBits(bits: bigint): Decimal {
    const negative = bits >= SIGN_BIT;
    const tag = (bits >> TAG_SHIFT) & NAN_TAG;
    if (tag >= INFINITY_TAG) return new Decimal(tag === NAN_TAG ? 'nan' : 'infinity', negative, 0n, 0, bits);
    const exponentAt = (shift: bigint): number => Number((bits >> shift) & 0x3fffn) + MIN_EXPONENT;
    // A coefficient beyond 34 digits, in either of its two encodings, counts as zero.
    if (tag >> 3n === 0b11n) return new Decimal('finite', negative, 0n, exponentAt(COEFFICIENT_BITS - 2n), bits);
    const coefficient = BigInt.asUintN(Number(COEFFICIENT_BITS), bits);
    const exponent = exponentAt(COEFFICIENT_BITS);
    if (coefficient >= COEFFICIENT_LIMIT) return new Decimal('finite', negative, 0n, exponent, bits);
    return new Decimal('finite', negative, coefficient, exponent);
  }

  get type(): typeof Type.Decimal {
    return Type.Decimal;
  }

  get isZero(): boolean {
    return this.kind === 'finite' && this.coefficient === 0n;
  }

  toBits(): bigint {
    if (this.irregularBits !== undefined) return this.irregularBits;
    const sign = this.negative ? SIGN_BIT : 0n;
    if (this.kind !== 'finite') return sign | ((this.kind === 'nan' ? NAN_TAG : INFINITY_TAG) << TAG_SHIFT);
    return sign | (BigInt(this.exponent - MIN_EXPONENT) << COEFFICIENT_BITS) | this.coefficient;
  }

  /** The nearest double. */
  toNumber(): number {
    return Number(this.toString());
  }

  /** The whole part of a finite decimal, and whether that is all of it. */
  truncate(): { integer: bigint; exact: boolean } {
    const scale = powerOfTen(Math.abs(this.exponent));
    const magnitude = this.exponent >= 0 ? this.coefficient * scale : this.coefficient / scale;
    const exact = this.exponent >= 0 || this.coefficient % scale === 0n;
    return { integer: this.negative ? -magnitude : magnitude, exact };
  }

  /** By value. NaN equals itself and sorts below every number. */
  compare(other: Decimal): number {
    if (this.kind === 'nan' || other.kind === 'nan') return Number(other.kind === 'nan') - Number(this.kind === 'nan');
    const sign = this.sign();
    if (sign !== other.sign()) return sign < other.sign() ? -1 : 1;
    if (sign === 0) return 0;
    const order = this.compareMagnitude(other);
    return order === 0 ? 0 : sign * order;
  }

  toString(): string {
    if (this.kind === 'nan') return 'NaN';
    const sign = this.negative ? '-' : '';
    if (this.kind === 'infinity') return `${sign}Infinity`;
    const digits = this.coefficient.toString();
    const scientific = this.exponent + digits.length - 1;
    if (this.exponent > 0 || scientific < -6) {
      const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
      return `${sign}${digits[0]}${fraction}E${scientific < 0 ? '' : '+'}${scientific}`;
    }
    if (this.exponent === 0) return sign + digits;
    const padded = digits.padStart(1 - this.exponent, '0');
    return `${sign}${padded.slice(0, this.exponent)}.${padded.slice(this.exponent)}`;
  }

  private sign(): number {
    if (this.isZero) return 0;
    return this.negative ? -1 : 1;
  }

  private compareMagnitude(other: Decimal): number {
    if (this.kind !== 'finite' || other.kind !== 'finite') {
      return Number(this.kind === 'infinity') - Number(other.kind === 'infinity');
    }
    const gap = this.exponent - other.exponent;
    if (Math.abs(gap) > DECIMAL_DIGITS) return Math.sign(gap);
    const left = gap > 0 ? this.coefficient * powerOfTen(gap) : this.coefficient;
    const right = gap < 0 ? other.coefficient * powerOfTen(-gap) : other.coefficient;
    return left === right ? 0 : left < right ? -1 : 1;
  }
}
