import { compareValues } from '../../values/index.ts';
import type { IndexColumn, IndexKey } from '../index-definition.ts';

export type KeyOrder = (a: IndexKey, b: IndexKey) => number;

export function keyOrder(columns: readonly IndexColumn[]): KeyOrder {
  if (columns.length === 1) {
    const [{ collator, direction }] = columns;
    return direction > 0
      ? (a, b) => compareValues(a[0], b[0], collator)
      : (a, b) => compareValues(b[0], a[0], collator);
  }
  return (a, b) => {
    for (let i = 0; i < columns.length; i++) {
      const order = compareValues(a[i], b[i], columns[i].collator);
      if (order !== 0) return order * columns[i].direction;
    }
    return 0;
  };
}

/** Sorts the keys in place, and returns one of each. */
export function distinctKeys(keys: IndexKey[], order: KeyOrder): IndexKey[] {
  return keys.length < 2 ? keys : keys.sort(order).filter((key, i) => i === 0 || order(keys[i - 1], key) !== 0);
}
