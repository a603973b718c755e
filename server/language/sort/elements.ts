// The order of an array's elements, for `$sortArray` and the `$sort` of `$push`.
import { Doc, arrayIndexOf, compareValues, exactInt32, fail, isArray, isNumeric } from '../../values/index.ts';
import type { Collator, MaybeValue, Path, Value } from '../../values/index.ts';

/** The error codes for a sort of the wrong type, a bad lone direction, and a bad document of fields. */
export interface SortByCodes {
  readonly type: number;
  readonly direction: number;
  readonly pattern: number;
}

function readDirection(value: Value, code: number): number {
  const direction = exactInt32(value);
  return direction === 1 || direction === -1 ? direction : fail(code, 'A sort direction must be either 1 or -1');
}

/** Unlike `$sort`, this takes an array as one value, and enters it only by position. */
function sortKeyAt(item: Value, path: Path): Value {
  if (!(item instanceof Doc)) return null;
  let value: MaybeValue = item;
  for (const part of path) {
    if (isArray(value)) value = value[arrayIndexOf(part) ?? value.length];
    else value = value instanceof Doc ? value.get(part) : undefined;
  }
  return value ?? null;
}

/** @param sortBy 1, -1, or a document of the fields to sort by */
export function compileElementOrder(
  sortBy: Value,
  collator: Collator | undefined,
  codes: SortByCodes,
): (a: Value, b: Value) => number {
  if (isNumeric(sortBy)) {
    const direction = readDirection(sortBy, codes.direction);
    return (a, b) => direction * compareValues(a, b, collator);
  }
  if (!(sortBy instanceof Doc)) fail(codes.type, 'A sort must be 1, -1 or a document of fields to sort by');
  if (sortBy.size === 0) fail(codes.pattern, 'A sort must name at least one field');
  const keys = sortBy.entries().map(([text, direction]) => {
    const path = text.split('.');
    if (path.includes('')) fail(codes.pattern, `The sort field '${text}' has an empty part`);
    return { path, direction: readDirection(direction, codes.pattern) };
  });
  return (a, b) => {
    for (const { path, direction } of keys) {
      const order = compareValues(sortKeyAt(a, path), sortKeyAt(b, path), collator);
      if (order !== 0) return direction * order;
    }
    return 0;
  };
}
