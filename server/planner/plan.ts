import type { QueryContext } from '../language/context.ts';
import type { Filter } from '../language/match/index.ts';
import type { Sort } from '../language/sort/index.ts';
import { sliceStream } from '../language/stream.ts';
import type { Stream } from '../language/stream.ts';
import type { Collection } from '../storage/collection.ts';
import { Doc, notImplemented, toNumber, isNumeric } from '../values/index.ts';
import { scanCollection } from './collection-scan.ts';
import type { QueryStats } from './stats.ts';

export interface Query {
  /** Absent if it does not exist. */
  readonly collection: Collection | undefined;
  readonly context: QueryContext;
  readonly filter: Filter;
  readonly sort?: Sort;
  readonly skip?: number;
  readonly limit?: number;
  /** An index name, a key pattern or `{ $natural: ±1 }`. */
  readonly hint?: string | Doc;
  readonly min?: Doc;
  readonly max?: Doc;
  readonly stats: QueryStats;
}

export interface Plan {
  /** The matching documents, sorted, skipped and limited. */
  run(): Stream;
}

function scanDirection({ hint, min, max }: Query): number {
  if (min?.size || max?.size) notImplemented('min and max');
  if (hint === undefined || (hint instanceof Doc && hint.size === 0)) return 1;
  const natural = hint instanceof Doc ? hint.get('$natural') : undefined;
  return isNumeric(natural) ? toNumber(natural) : notImplemented('index hints');
}

/** Chooses how to read a collection. Every read of stored documents starts here. */
export function planQuery(query: Query): Plan {
  const { collection, filter, sort, skip = 0, limit = Infinity, stats } = query;
  const direction = scanDirection(query);
  return {
    run() {
      if (collection === undefined) return [];
      let stream = scanCollection(collection, filter.matches, direction, stats);
      if (sort !== undefined) stream = sort.sort(stream, limit === Infinity ? undefined : skip + limit);
      return skip === 0 && limit === Infinity ? stream : sliceStream(stream, skip, limit);
    },
  };
}
