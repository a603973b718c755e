// For the server option `shuffleUnsorted`, which upsets each order that MongoDB does not promise.
import type { Doc } from '../values/index.ts';
import type { Runtime } from './context.ts';
import type { Sort, SortKey } from './sort/index.ts';
import { PAUSE, collect, streamOf } from './stream.ts';
import type { Stream } from './stream.ts';

/** The items as they are, or a shuffled copy on a server that shuffles. */
export function inAnyOrder<T>(items: readonly T[], runtime: Runtime): readonly T[] {
  if (!runtime.shuffles) return items;
  const shuffled = items.slice();
  for (let i = shuffled.length - 1; i > 0; i--) {
    const other = Math.floor(runtime.random() * (i + 1));
    [shuffled[i], shuffled[other]] = [shuffled[other], shuffled[i]];
  }
  return shuffled;
}

function* shuffleStream(input: Stream, runtime: Runtime): Stream {
  yield* streamOf(inAnyOrder(yield* collect(input), runtime));
}

export const streamInAnyOrder = (input: Stream, runtime: Runtime): Stream =>
  runtime.shuffles ? shuffleStream(input, runtime) : input;

/** Shuffles each run of documents that `sort`, which has ordered them, holds equal. */
export function* tiesInAnyOrder(sorted: Stream, sort: Sort, runtime: Runtime): Stream {
  let ties: Doc[] = [];
  let tiedKey: SortKey | undefined;
  for (const doc of sorted) {
    if (doc === PAUSE) {
      yield PAUSE;
      continue;
    }
    const key = sort.keyOf(doc);
    if (tiedKey !== undefined && sort.compareKeys(tiedKey, key) !== 0) {
      yield* streamOf(inAnyOrder(ties, runtime));
      ties = [];
    }
    tiedKey = key;
    ties.push(doc);
  }
  yield* streamOf(inAnyOrder(ties, runtime));
}
