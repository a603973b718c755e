import { MAX_OPERATOR_BYTES, bsonSize } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { ELEMENT_BYTES, checkMemory } from '../expression/limits.ts';

/** Folds values into one. An accumulator feeds it a group's values, and an expression an array's. */
export interface Reducer {
  add(value: MaybeValue): void;
  /** May be called again after further values; an earlier result does not change. */
  result(): Value;
}

export type ReducerFactory = (context: QueryContext) => Reducer;

/** Counts what one growing reducer holds, and fails at MongoDB's limit. */
export class MemoryBudget {
  private used = 0;

  constructor(private readonly name: string) {}

  charge(value: Value): void {
    checkMemory((this.used += heldSize(value)), this.name);
  }

  refund(value: Value): void {
    this.used -= heldSize(value);
  }
}

function heldSize(value: Value): number {
  return typeof value === 'object' || typeof value === 'string'
    ? ELEMENT_BYTES + bsonSize(value, MAX_OPERATOR_BYTES)
    : ELEMENT_BYTES;
}
