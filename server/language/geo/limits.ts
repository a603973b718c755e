import { Code, fail } from '../../values/index.ts';

const MAX_PAIRS = 10_000_000;

/** Bounds the loops that compare edges, holes or parts two by two, since they cannot pause. */
export function checkPairCount(pairs: number): void {
  if (pairs > MAX_PAIRS) fail(Code.BadValue, 'the geometry has too many edges or parts that lie close together');
}
