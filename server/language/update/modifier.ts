import type { Doc, MaybeValue, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';

/** The document that an update is being applied to. */
export interface Target {
  /** As it was before the update. */
  readonly root: Doc;
  /** Whether it is the seed of an upsert. */
  readonly inserting: boolean;
}

/** What one operator does to one field. */
export interface Modifier {
  /** The field's new value, missing to remove it, or `current` itself to leave it unmodified. */
  apply(current: MaybeValue, target: Target): MaybeValue;
  /** A path through a scalar is an error even though the operator creates nothing. */
  readonly needsViablePath?: boolean;
  /** For change events: whether it wrote the field, though the value is the same as before. */
  rewrote?(value: MaybeValue, root: Doc): boolean;
  /** For change events: whether it only added to the array's end, so that just the new elements are reported. */
  appended?(before: readonly Value[], after: readonly Value[]): boolean;
}

/** Checks the operand that an operator has for `path`. */
export type UpdateOperator = (operand: Value, path: string, context: QueryContext) => Modifier;

/** A family of operators, by name. */
export type UpdateOperators = Readonly<Record<string, UpdateOperator>>;
