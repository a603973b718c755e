import { Code, MAX_OPERATOR_BYTES, bsonSize, fail } from '../../values/index.ts';
import type { Collator, MaybeValue, Value } from '../../values/index.ts';

/** Folds values into one. An accumulator feeds it a group's values, and an expression an array's. */
export interface Reducer {
  add(value: MaybeValue): void;
  /** May be called again after further values; an earlier result does not change. */
  result(): Value;
}

export type ReducerFactory = (collator: Collator | undefined) => Reducer;

/** What MongoDB spends on holding any value, beside its content. */
const VALUE_OVERHEAD = 16;

/** Counts what one growing reducer holds, and fails at MongoDB's limit. */
export class MemoryBudget {
  private used = 0;

  constructor(private readonly name: string) {}

  charge(value: Value): void {
    this.used += heldSize(value);
    if (this.used < MAX_OPERATOR_BYTES) return;
    const message = `${this.name} used too much memory and cannot spill to disk. Memory limit: ${MAX_OPERATOR_BYTES} bytes`;
    fail(Code.ExceededMemoryLimit, message);
  }

  refund(value: Value): void {
    this.used -= heldSize(value);
  }
}

function heldSize(value: Value): number {
  return typeof value === 'object' || typeof value === 'string'
    ? VALUE_OVERHEAD + bsonSize(value, MAX_OPERATOR_BYTES)
    : VALUE_OVERHEAD;
}
