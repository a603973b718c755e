/*
 * How a filter's path meets arrays. A path may reach many values, and a predicate holds if any passes.
 *
 * - An array on the way is entered through each element that is a document. Other elements, nested
 *   arrays included, give nothing: not even "missing", so `{ "a.b": null }` does not match `{ a: [1] }`.
 * - A part that spells a number also picks that element of an array.
 * - An array at the end of the path gives its elements, and then itself. One that a number picked gives
 *   only itself.
 * - A path that runs into anything else gives "missing".
 */
import { Doc, MAX_DEPTH, arrayIndexOf, fieldReader, isArray } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';

export type ValueTest = (value: MaybeValue) => boolean;
export type DocTest = (doc: Doc) => boolean;

/** Gives the match's index in the outermost array that was searched, or one of the two outcomes below. */
export type Locator<T> = (subject: T) => number;
export const NO_MATCH = -2;
export const NO_POSITION = -1;

/** What is asked of the values at the end of a path. */
export interface PathTest {
  /** For one value as it stands. */
  readonly test: ValueTest;
  /** For an array at the end of the path, if that is not to be searched for an element that passes `test`. */
  readonly inArray?: Locator<readonly Value[]>;
  /** For an array that a number picked, if `test` would not tell where in it the match lies. */
  readonly inPickedArray?: Locator<readonly Value[]>;
}

/** Each numeric part may fork the walk, so beyond this many the forks remember where they have been. */
const MAX_UNCACHED_FORKS = 8;

export function firstPassing(items: readonly Value[], test: (item: Value) => boolean): number {
  for (let i = 0; i < items.length; i++) if (test(items[i])) return i;
  return NO_MATCH;
}

function searchArray(items: readonly Value[], test: ValueTest): number {
  const position = firstPassing(items, test);
  return position === NO_MATCH && test(items) ? NO_POSITION : position;
}

function cached(locate: Locator<Doc>, known: Map<Doc, number>): Locator<Doc> {
  return (doc) => {
    const position = known.get(doc) ?? locate(doc);
    known.set(doc, position);
    return position;
  };
}

/** Follows the rest of a path, from a document or from an array. */
interface Step {
  readonly fromDoc: Locator<Doc>;
  readonly fromArray: Locator<readonly Value[]>;
}

function endArrayLocator({ test, inArray }: PathTest): Step['fromArray'] {
  return inArray ?? ((items) => searchArray(items, test));
}

function lastPartLocator(part: string, end: PathTest): Locator<Doc> {
  const { test } = end;
  const fromArray = endArrayLocator(end);
  const read = fieldReader(part);
  return (doc) => {
    const value = read(doc);
    if (isArray(value)) return fromArray(value);
    return test(value) ? NO_POSITION : NO_MATCH;
  };
}

function innerPartLocator(part: string, { test }: PathTest, { fromDoc, fromArray }: Step): Locator<Doc> {
  const read = fieldReader(part);
  return (doc) => {
    const value = read(doc);
    if (value instanceof Doc) return fromDoc(value);
    if (isArray(value)) return fromArray(value);
    return test(undefined) ? NO_POSITION : NO_MATCH;
  };
}

function arrayLocator(
  part: string,
  fromDoc: Locator<Doc>,
  { test, inPickedArray }: PathTest,
  next: Step | undefined,
): Step['fromArray'] {
  const picked = arrayIndexOf(part) ?? -1;
  return (items) => {
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      if (item instanceof Doc && fromDoc(item) !== NO_MATCH) return i;
      if (i !== picked) continue;
      if (next === undefined) {
        const position = inPickedArray && isArray(item) ? inPickedArray(item) : test(item) ? NO_POSITION : NO_MATCH;
        if (position !== NO_MATCH) return position;
        continue;
      }
      const position = item instanceof Doc ? next.fromDoc(item) : isArray(item) ? next.fromArray(item) : NO_MATCH;
      if (position !== NO_MATCH) return position;
    }
    return NO_MATCH;
  };
}

export function pathLocator(path: string, end: PathTest): Locator<Doc> {
  // No document is deep enough for further parts to matter.
  const parts = path.split('.', MAX_DEPTH + 2);
  const forks = parts.filter((part) => arrayIndexOf(part) !== undefined).length;
  const caches = forks > MAX_UNCACHED_FORKS ? parts.map(() => new Map<Doc, number>()) : undefined;
  let next: Step | undefined;
  for (let i = parts.length - 1; i >= 0; i--) {
    const locate = next === undefined ? lastPartLocator(parts[i], end) : innerPartLocator(parts[i], end, next);
    const fromDoc = caches === undefined ? locate : cached(locate, caches[i]);
    // A trailing dot after an array leaves nothing to follow.
    const isSpent: boolean = next === undefined && parts[i] === '';
    next = { fromDoc, fromArray: isSpent ? endArrayLocator(end) : arrayLocator(parts[i], fromDoc, end, next) };
  }
  const { fromDoc } = next!;
  if (caches === undefined) return fromDoc;
  return (doc) => {
    for (const cache of caches) cache.clear();
    return fromDoc(doc);
  };
}

export function pathMatcher(path: string, end: PathTest): DocTest {
  const { test, inArray } = end;
  if (inArray !== undefined || path.includes('.')) {
    const locate = pathLocator(path, end);
    return (doc) => locate(doc) !== NO_MATCH;
  }
  const read = fieldReader(path);
  return (doc) => {
    const value = read(doc);
    return isArray(value) ? searchArray(value, test) !== NO_MATCH : test(value);
  };
}

/** Lists what a path reaches, "missing" included. An array at its end is listed whole, or as its elements. */
export function valuesAt(doc: Doc, path: string, arrays: 'whole' | 'elements'): MaybeValue[] {
  const found: MaybeValue[] = [];
  const test = (value: MaybeValue): false => {
    found.push(value);
    return false;
  };
  const inArray = (items: readonly Value[]): number => firstPassing(arrays === 'whole' ? [items] : items, test);
  pathLocator(path, { test, inArray })(doc);
  return found;
}
