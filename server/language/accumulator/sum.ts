/*
 * Sums as MongoDB makes them. Integers add up exactly, so an int64 sum may pass through overflow and
 * come back. Doubles carry each addition's rounding error over to the next. Decimals are summed apart
 * and meet the rest only in the result. Whatever is not a number is skipped.
 */
import {
  Decimal,
  Double,
  addDecimals,
  additionError,
  divide,
  fitsInt64,
  narrowestInteger,
} from '../../values/index.ts';
import type { MaybeValue, Numeric, Value } from '../../values/index.ts';
import type { Reducer } from './reducer.ts';

/** Below this, adding one more int32 to a JavaScript number is exact. */
const EXACT_LIMIT = 2 ** 52;
const DECIMAL_ZERO = Decimal.fromInteger(0);

export class Sum implements Reducer {
  protected count = 0;
  private smallIntegers = 0;
  private largeIntegers = 0n;
  private hasLong = false;
  private hasDouble = false;
  /** Once there is a double, all but the decimals add up to `rounded + error`. */
  private rounded = 0;
  private error = 0;
  /** The plain sum, which alone survives infinities. */
  private plain = 0;
  private decimals: Decimal | undefined = undefined;

  add(value: MaybeValue): void {
    if (typeof value === 'number') {
      if (this.hasDouble) this.addDouble(value);
      else if (Math.abs((this.smallIntegers += value)) > EXACT_LIMIT) this.largeIntegers = this.takeIntegers();
    } else if (value instanceof Double) {
      this.switchToDoubles();
      this.addDouble(value.value);
    } else if (typeof value === 'bigint') {
      this.hasLong = true;
      if (this.hasDouble) this.addAsDoubles(value);
      else this.largeIntegers += value;
    } else if (value instanceof Decimal) {
      this.decimals = addDecimals(this.decimals ?? DECIMAL_ZERO, value);
    } else {
      return;
    }
    this.count++;
  }

  result(): Value {
    return this.total();
  }

  protected total(): Numeric {
    if (this.decimals !== undefined) return addDecimals(this.decimals, this.restAsDecimal());
    if (this.hasDouble) return new Double(Number.isNaN(this.rounded) ? this.plain : this.rounded);
    if (!this.hasLong && this.largeIntegers === 0n) return narrowestInteger(this.smallIntegers);
    const integers = this.integers();
    if (!fitsInt64(integers)) return new Double(Number(integers));
    return this.hasLong ? integers : narrowestInteger(integers);
  }

  protected switchToDoubles(): void {
    if (!this.hasDouble) this.addAsDoubles(this.takeIntegers());
    this.hasDouble = true;
  }

  private integers(): bigint {
    return this.largeIntegers + BigInt(this.smallIntegers);
  }

  private takeIntegers(): bigint {
    const integers = this.integers();
    this.smallIntegers = 0;
    this.largeIntegers = 0n;
    return integers;
  }

  private restAsDecimal(): Decimal {
    if (!this.hasDouble) return Decimal.fromInteger(this.integers());
    if (!Number.isFinite(this.rounded)) return Decimal.fromDouble(this.plain);
    return addDecimals(Decimal.fromDouble(this.rounded), Decimal.fromDouble(this.error));
  }

  /** In two parts, each of which a double holds exactly. */
  private addAsDoubles(integer: bigint): void {
    const low = integer % 2n ** 32n;
    this.addDouble(Number(low));
    this.addDouble(Number(integer - low));
  }

  private addDouble(value: number): void {
    this.plain += value;
    const term = value + this.error;
    const termError = this.error - (term - value);
    const sum = this.rounded + term;
    this.error = termError + additionError(this.rounded, term, sum);
    this.rounded = sum;
  }
}

export class Average extends Sum {
  /** Only MongoDB's slot-based engine keeps the integers of an average exact. */
  constructor(pushedDown = false) {
    super();
    if (!pushedDown) this.switchToDoubles();
  }

  override result(): Value {
    return this.count === 0 ? null : divide(this.total(), narrowestInteger(this.count));
  }
}
