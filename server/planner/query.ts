import type { QueryContext } from '../language/context.ts';
import type { Filter } from '../language/match/index.ts';
import type { Sort } from '../language/sort/index.ts';
import type { Collection } from '../storage/collection.ts';
import type { Doc } from '../values/index.ts';
import type { PlanCaches } from './plan-cache.ts';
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
  /** The caller applies it. Here it is only a part of the query's shape. */
  readonly projection?: Doc;
  /** All the paths that the caller will read, if it knows. The plan may then make its documents from index keys. */
  readonly reads?: readonly string[];
  /** One document for each value at this path is enough. */
  readonly distinctOn?: string;
  /** The documents are to carry `indexKey` metadata. */
  readonly wantsIndexKey?: boolean;
  readonly stats: QueryStats;
  /** Without them, no plan is remembered and no index filter applies. */
  readonly caches?: PlanCaches;
}

/** A query on a collection that exists. */
export interface StoredQuery extends Query {
  readonly collection: Collection;
}
