import { Double, compareValues, isNullish, isNumeric, toNumber } from '../../values/index.ts';
import type { Collator, MaybeValue, Value } from '../../values/index.ts';
import type { Reducer, ReducerFactory } from './reducer.ts';
import { Average, Sum } from './sum.ts';

/** Welford's method, in doubles whatever the input. */
class StandardDeviation implements Reducer {
  private count = 0;
  private mean = 0;
  private squaredDistances = 0;

  /** @param lostDegrees 1 for a sample, 0 for a whole population */
  constructor(private readonly lostDegrees: number) {}

  add(value: MaybeValue): void {
    if (!isNumeric(value)) return;
    const number = toNumber(value);
    const distance = number - this.mean;
    this.mean += distance / ++this.count;
    this.squaredDistances += distance * (number - this.mean);
  }

  result(): Value {
    const degrees = this.count - this.lostDegrees;
    return degrees > 0 ? new Double(Math.sqrt(this.squaredDistances / degrees)) : null;
  }
}

/** The least or greatest value that is not null. */
class Extreme implements Reducer {
  private best: Value = null;

  /** @param direction 1 for the least, -1 for the greatest */
  constructor(
    private readonly direction: number,
    private readonly collator: Collator | undefined,
  ) {}

  add(value: MaybeValue): void {
    if (value === undefined || isNullish(value)) return;
    if (this.best === null || compareValues(value, this.best, this.collator) * this.direction < 0) this.best = value;
  }

  result(): Value {
    return this.best;
  }
}

/** The one-operand reducers that serve as both accumulators and expressions. */
export const STATISTICS: Readonly<Record<string, ReducerFactory>> = {
  $sum: () => new Sum(),
  $avg: ({ pushedDown }) => new Average(pushedDown),
  $min: ({ collator }) => new Extreme(1, collator),
  $max: ({ collator }) => new Extreme(-1, collator),
  $stdDevPop: () => new StandardDeviation(0),
  $stdDevSamp: () => new StandardDeviation(1),
};
