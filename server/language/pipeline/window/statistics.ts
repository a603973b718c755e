// Welford's updates for variance and covariance, which can also be run backwards.
import {
  Double,
  add,
  divide,
  isArray,
  isFiniteNumber,
  isNaNValue,
  isNumeric,
  multiply,
  subtract,
  toNumber,
} from '../../../values/index.ts';
import type { MaybeValue, Numeric, Value } from '../../../values/index.ts';
import { SlidingSum } from './sliding.ts';
import type { Sliding } from './sliding.ts';

export class SlidingDeviation implements Sliding {
  private sum = new SlidingSum();
  private squaredDistances = new SlidingSum();
  private nonFinite = 0;

  /** @param lostDegrees 1 for a sample, 0 for a whole population */
  constructor(private readonly lostDegrees: number) {}

  add(value: MaybeValue): void {
    this.update(value, 1);
  }

  remove(value: MaybeValue): void {
    this.update(value, -1);
  }

  result(): Value {
    const { count } = this.sum;
    if (this.nonFinite > 0 || count <= this.lostDegrees) return null;
    const squares = toNumber(this.squaredDistances.result());
    if (count > 1 && !(squares < 0)) return new Double(Math.sqrt(squares / (count - this.lostDegrees)));
    // Whatever is left is rounding error. MongoDB reports this zero as an integer.
    this.squaredDistances = new SlidingSum();
    return 0;
  }

  private update(value: MaybeValue, sign: 1 | -1): void {
    if (!isNumeric(value)) return;
    if (!isFiniteNumber(value)) {
      this.nonFinite += sign;
      return;
    }
    const before = this.sum.count;
    const after = before + sign;
    if (after === 0) {
      this.sum = new SlidingSum();
      this.squaredDistances = new SlidingSum();
      return;
    }
    if (before > 0) {
      const distance = before * toNumber(value) - toNumber(this.sum.result());
      this.squaredDistances.add(new Double((sign * distance * distance) / (before * after)));
    }
    if (sign > 0) this.sum.add(value);
    else this.sum.remove(value);
  }
}

function isNumericPair(value: MaybeValue): value is readonly [Numeric, Numeric] {
  return isArray(value) && value.length === 2 && value.every(isNumeric);
}

const distanceFromMean = (value: Numeric, sum: SlidingSum): Numeric => subtract(value, sum.mean() ?? 0);

/** Skips whatever is not a pair of numbers. A pair with an infinity or NaN does not count, but its sum taints the result. */
export class SlidingCovariance implements Sliding {
  private xs = new SlidingSum();
  private ys = new SlidingSum();
  private products = new SlidingSum();
  private nans = 0;

  /** @param lostDegrees 1 for a sample, 0 for a whole population */
  constructor(private readonly lostDegrees: number) {}

  add(pair: MaybeValue): void {
    if (!isNumericPair(pair)) return;
    const [x, y] = pair;
    if (pair.some(isNaNValue)) {
      this.nans++;
    } else if (!pair.every(isFiniteNumber)) {
      this.products.add(add(x, y));
    } else {
      const xDistance = distanceFromMean(x, this.xs);
      this.xs.add(x);
      this.ys.add(y);
      if (this.xs.count > 1) this.products.add(multiply(xDistance, distanceFromMean(y, this.ys)));
    }
  }

  remove(pair: MaybeValue): void {
    if (!isNumericPair(pair)) return;
    const [x, y] = pair;
    if (pair.some(isNaNValue)) {
      this.nans--;
    } else if (!pair.every(isFiniteNumber)) {
      this.products.remove(add(x, y));
    } else if (this.xs.count === 1) {
      this.xs = new SlidingSum();
      this.ys = new SlidingSum();
      this.products = new SlidingSum();
    } else {
      const yDistance = distanceFromMean(y, this.ys);
      this.xs.remove(x);
      this.ys.remove(y);
      this.products.remove(multiply(distanceFromMean(x, this.xs), yDistance));
    }
  }

  result(): Value {
    const { count } = this.xs;
    if (count <= this.lostDegrees) return null;
    if (count === 1) return new Double(0);
    return this.nans > 0 ? new Double(NaN) : divide(this.products.result(), new Double(count - this.lostDegrees));
  }
}
