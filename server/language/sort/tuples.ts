/*
 * A document with arrays has several keys for one list of paths: the same keys that an index on those
 * paths would hold. Paths that run through the same array move through it together, element by
 * element, so `{ 'a.x': 1, 'a.y': 1 }` never pairs the x of one element with the y of another. Paths
 * that run through different arrays would need every combination, which MongoDB refuses.
 */
import { BSON_UNDEFINED, Doc, arrayIndexOf, fail, isArray } from '../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../values/index.ts';

const AMBIGUOUS_POSITION = 16746;

/** How far one path has come. Its value is final unless it stands at an `array`. */
interface Walker {
  readonly path: Path;
  readonly depth: number;
  readonly value?: MaybeValue;
  readonly array?: readonly Value[];
}

/** Follows documents up to the path's end or the next array. */
function advance(path: Path, start: number, from: MaybeValue): Walker {
  let value = from;
  let depth = start;
  while (depth < path.length && value instanceof Doc) value = value.get(path[depth++]);
  if (isArray(value)) return { path, depth, array: value };
  return { path, depth, value: depth === path.length ? value : undefined };
}

/** The step to the one element that the path names by position, if it does. */
function stepToPosition({ path, depth }: Walker, array: readonly Value[]): Walker | undefined {
  const position = depth < path.length ? arrayIndexOf(path[depth]) : undefined;
  if (position === undefined || position >= array.length) return undefined;
  if (array.some((item) => item instanceof Doc && item.has(path[depth]))) {
    fail(AMBIGUOUS_POSITION, `Ambiguous field name found in array: '${path[depth]}' is both a position and a field`);
  }
  const item = array[position];
  if (depth + 1 < path.length) return advance(path, depth + 1, item);
  return { path, depth: depth + 1, value: isArray(item) && item.length === 0 ? BSON_UNDEFINED : item };
}

/** `item` is missing for an empty array. */
function stepToItem({ path, depth }: Walker, item: MaybeValue): Walker {
  if (depth === path.length) return { path, depth, value: item === undefined ? BSON_UNDEFINED : item };
  return item instanceof Doc ? advance(path, depth, item) : { path, depth };
}

const atSamePlace = (a: Walker, b: Walker): boolean =>
  a.depth === b.depth && a.path.every((part, i) => i >= a.depth || part === b.path[i]);

/**
 * Calls `visit` with each key of the document, one value for each path. A missing value is null, and
 * an empty array is BSON's undefined.
 */
export function forEachTuple(
  doc: Doc,
  paths: readonly Path[],
  visit: (tuple: Value[]) => void,
  refuseParallelArrays: () => never,
): void {
  const expand = (walkers: readonly Walker[]): void => {
    const first = walkers.find((walker) => walker.array !== undefined);
    if (first?.array === undefined) return visit(walkers.map((walker) => walker.value ?? null));
    const array = first.array;
    const settled = walkers.map((walker) => {
      if (walker.array === undefined) return walker;
      return atSamePlace(walker, first) ? stepToPosition(walker, array) : refuseParallelArrays();
    });
    const rounds = settled.includes(undefined) ? Math.max(1, array.length) : 1;
    for (let i = 0; i < rounds; i++) expand(walkers.map((walker, at) => settled[at] ?? stepToItem(walker, array[i])));
  };
  expand(paths.map((path) => advance(path, 0, doc)));
}
