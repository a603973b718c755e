import { PAUSE } from '../stream.ts';
import type { Work } from '../stream.ts';

/** How many items the built-in sort takes at once, and how many are merged between two pauses. */
const RUN_LENGTH = 8192;

type Compare<T> = (a: T, b: T) => number;

/** Merges one slice. `heads` says how far each run has come. */
function mergeSlice<T>(left: T[], right: T[], heads: [number, number], merged: T[], compare: Compare<T>): void {
  let [i, j] = heads;
  for (let room = RUN_LENGTH; room > 0 && i < left.length && j < right.length; room--) {
    merged.push(compare(left[i], right[j]) <= 0 ? left[i++] : right[j++]);
  }
  heads[0] = i;
  heads[1] = j;
}

function* merge<T>(left: T[], right: T[], compare: Compare<T>): Work<T[]> {
  if (compare(left[left.length - 1], right[0]) <= 0) return left.concat(right);
  if (compare(left[0], right[right.length - 1]) > 0) return right.concat(left);
  const merged: T[] = [];
  const heads: [number, number] = [0, 0];
  while (heads[0] < left.length && heads[1] < right.length) {
    mergeSlice(left, right, heads, merged, compare);
    yield PAUSE;
  }
  return merged.concat(left.slice(heads[0]), right.slice(heads[1]));
}

/** A stable sort that pauses. It may reorder `items`. */
export function* sortInSlices<T>(items: T[], compare: Compare<T>): Work<T[]> {
  if (items.length <= RUN_LENGTH) return items.sort(compare);
  const middle = items.length >> 1;
  const left = yield* sortInSlices(items.slice(0, middle), compare);
  yield PAUSE;
  const right = yield* sortInSlices(items.slice(middle), compare);
  return yield* merge(left, right, compare);
}
