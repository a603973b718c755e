// Whether an index gives documents in the order of a sort.
import { sameCollation } from '../../language/collation.ts';
import type { Sort } from '../../language/sort/index.ts';
import { isWithin } from '../../storage/indexes/wildcard.ts';
import { Type } from '../../values/index.ts';
import type { Collator } from '../../values/index.ts';
import { arraysAlong, pickedArray } from './index-search.ts';
import type { IndexSearch } from './index-search.ts';
import { bracketOf, halfOpen, isEverything, isPoint, isSinglePoint, overlaps } from './intervals.ts';

/** Beyond this many scans, merging them costs more than sorting. */
export const MAX_MERGED_SCANS = 200;

const MAY_HOLD_TEXT = halfOpen('', bracketOf(Type.Binary).low);

/** A scan that is in sorted order. */
export interface OrderedSearch {
  readonly search: IndexSearch;
  readonly direction: number;
  /** For each part of the sort, its column. */
  readonly sortColumns: readonly number[];
}

/** An array sorts by its first key in the scan, so no bound may hide one of its keys. */
function ordersArrays({ index, paths, bounds }: IndexSearch, path: string): boolean {
  const arrays = arraysAlong(index, path);
  if (arrays.length === 0) return true;
  if (index.definition.sparse || index.definition.coversPath || pickedArray(index, path) !== undefined) return false;
  return paths.every((other, i) => other === undefined || !isWithin(other, arrays[0]) || isEverything(bounds[i]));
}

function inSortOrder(search: IndexSearch, { parts }: Sort, collator: Collator | undefined): OrderedSearch | undefined {
  const { index, paths, bounds } = search;
  const { columns } = index.definition;
  const sortColumns: number[] = [];
  let direction = 0;
  let next = 0;
  for (const part of parts) {
    const path = part.path?.join('.');
    const at = path === undefined ? -1 : paths.indexOf(path);
    if (at < 0 || columns[at].holds === 'hash' || !ordersArrays(search, path!)) return undefined;
    if (!sameCollation(columns[at].collator, collator) && overlaps(bounds[at], MAY_HOLD_TEXT, columns[at].collator))
      return undefined;
    sortColumns.push(at);
    if (isSinglePoint(bounds[at])) continue;
    while (next < at && isSinglePoint(bounds[next])) next++;
    const needed = part.direction * columns[at].direction;
    if (at !== next++ || needed === -direction) return undefined;
    direction = needed;
  }
  return { search, direction: direction || 1, sortColumns };
}

/**
 * Sorted scans that together make up the search, if there are any. Leading columns with a few values each,
 * as from `$in`, are split into one scan for each combination.
 */
export function orderedSearches(
  search: IndexSearch,
  sort: Sort,
  collator: Collator | undefined,
): OrderedSearch[] | undefined {
  let pieces = [search];
  for (let column = 0; column < search.bounds.length; column++) {
    const first = inSortOrder(pieces[0], sort, collator);
    if (first !== undefined) return pieces.map((piece) => ({ ...first, search: piece }));
    const values = search.bounds[column];
    if (values.length === 0 || !values.every(isPoint) || pieces.length * values.length > MAX_MERGED_SCANS) break;
    pieces = pieces.flatMap((piece) =>
      values.map((value) => ({ ...piece, bounds: piece.bounds.with(column, [value]) })),
    );
  }
  return undefined;
}
