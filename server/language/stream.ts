/*
 * Plans and stages are generators that pull documents. The server shares its thread with the user's
 * tests, so whatever loops over much data also yields PAUSE now and then. Every stage hands a PAUSE
 * on at once, and the command at the end of the chain checks its deadline and lets the event loop run.
 */
import type { Doc } from '../values/index.ts';

export const PAUSE: unique symbol = Symbol('pause');
export type Pause = typeof PAUSE;

/** Read once. Leaving a `for…of` early closes it. */
export type Stream<T = Doc> = Iterable<T | Pause>;

/** Long work with one result; run it inside a stream with `yield*`. */
export type Work<T> = Generator<Pause, T, undefined>;

/** How many items a loop handles between two pauses. */
export const SLICE_LENGTH = 512;

export function* streamOf<T>(items: readonly T[]): Stream<T> {
  for (let i = 0; i < items.length; i++) {
    if (i % SLICE_LENGTH === SLICE_LENGTH - 1) yield PAUSE;
    yield items[i];
  }
}

export function* collect<T>(input: Stream<T>): Work<T[]> {
  const items: T[] = [];
  for (const item of input) {
    if (item === PAUSE) yield PAUSE;
    else items.push(item);
  }
  return items;
}

export function* lengthOf(stream: Stream<unknown>): Work<number> {
  let length = 0;
  for (const doc of stream) {
    if (doc === PAUSE) yield PAUSE;
    else length++;
  }
  return length;
}

export function* mapStream<T, U>(input: Stream<T>, transform: (item: T) => U): Stream<U> {
  for (const item of input) yield item === PAUSE ? PAUSE : transform(item);
}

export function* filterStream<T>(input: Stream<T>, keep: (item: T) => boolean): Stream<T> {
  for (const item of input) if (item === PAUSE || keep(item)) yield item;
}

/** Skips, then stops pulling as soon as the limit is reached. */
export function* sliceStream<T>(input: Stream<T>, skip: number, limit: number): Stream<T> {
  if (limit <= 0) return;
  let seen = 0;
  for (const item of input) {
    if (item === PAUSE || ++seen > skip) yield item;
    if (seen - skip >= limit) return;
  }
}
