import { Doc, compareStrings, equalityKey, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';

function withSortedFields(value: Value): Value {
  if (isArray(value)) return value.map(withSortedFields);
  if (!(value instanceof Doc)) return value;
  const entries = value.entries().sort(([a], [b]) => compareStrings(a, b));
  return Doc.fromEntries(entries.map(([name, item]) => [name, withSortedFields(item)]));
}

/** Equal for values that JSON Schema counts as equal: field order does not matter, and neither does a collation. */
export const unorderedKey = (value: Value): string => equalityKey(withSortedFields(value));

/** The first item that equals an earlier one. */
export function firstDuplicate(items: readonly Value[]): Value | undefined {
  const seen = new Set<string>();
  return items.find((item) => seen.size === seen.add(unorderedKey(item)).size);
}
