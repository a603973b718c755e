import type { Doc, MaybeValue, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';

/** The running state of one accumulator over one group. */
export interface Accumulation {
  /** Takes the next document, and evaluates the accumulator's operands on it. */
  add(doc: Doc): void;
  /** May be called again after further documents; an earlier result does not change. */
  result(): MaybeValue;
}

/** A compiled accumulator. `groupKey` is what operands such as `n` and `initArgs` are evaluated on. */
export type Accumulator = (groupKey: Doc) => Accumulation;

/** Checks an accumulator's argument. `name` includes the `$`. */
export type AccumulatorOperator = (argument: Value, context: QueryContext, name: string) => Accumulator;
