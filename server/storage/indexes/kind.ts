import { isNumeric, toNumber } from '../../values/index.ts';
import type { Collator, Doc, Value } from '../../values/index.ts';
import type { IndexColumn, KeyScheme } from '../index-definition.ts';

/** A specification whose key pattern and option types have been checked. */
export interface IndexDraft {
  readonly spec: Doc;
  readonly keyPattern: Doc;
  readonly collator: Collator | undefined;
  readonly sparse: boolean;
  /** Fails with `CannotCreateIndex`, or with another code. */
  refuse(problem: string, code?: number): never;
}

export interface IndexKind {
  /** It compares by code point: it takes no collation, and does not inherit the collection's. */
  readonly binaryOnly?: boolean;
  /** A collection may have only one index of this kind. */
  readonly onePerCollection?: boolean;
  /** Applies the kind's own rules. `stored` has the fields of the specification that it fills in or rewrites. */
  define(draft: IndexDraft): KeyScheme & { readonly stored?: Doc };
}

const directionOf = (order: Value): number => (isNumeric(order) && toNumber(order) < 0 ? -1 : 1);

export function valueColumn(path: string, order: Value, collator: Collator | undefined): IndexColumn {
  return { path, holds: 'value', direction: directionOf(order), collator };
}
