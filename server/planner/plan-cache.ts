import type { Collection } from '../storage/collection.ts';
import type { IndexDefinition } from '../storage/index-definition.ts';
import type { Binary, DateTime, Doc } from '../values/index.ts';

const MAX_ENTRIES = 200;

/** The winner of a race, for a query shape. */
export interface CachedPlan {
  /** Tells it from the other candidates. */
  readonly signature: string;
  /** How many keys it took to win. */
  readonly works: number;
  /** It has won twice, and is now tried alone. */
  readonly active: boolean;
  readonly created: DateTime;
  /** The query that it was first chosen for. */
  readonly example: Doc;
  /** Its stages, as `explain` shows them. */
  readonly stages: Doc;
}

/** The indexes that `planCacheSetFilter` allows for a query shape. */
export interface IndexFilter {
  /** As `planCacheListFilters` shows it. */
  readonly description: Doc;
  /** Names and key patterns. */
  readonly indexes: readonly (string | Doc)[];
}

/** One collection's plans and index filters, by query shape. */
export class PlanCache {
  readonly filters = new Map<string, IndexFilter>();
  private readonly entries = new Map<string, CachedPlan>();
  private definitions: readonly IndexDefinition[] = [];

  /** They are forgotten whenever the collection's indexes change. */
  plansFor({ indexes }: Collection): Map<string, CachedPlan> {
    if (
      indexes.length !== this.definitions.length ||
      indexes.some(({ definition }, i) => definition !== this.definitions[i])
    ) {
      this.definitions = indexes.map(({ definition }) => definition);
      this.entries.clear();
    }
    return this.entries;
  }

  remember(shape: string, plan: CachedPlan): void {
    this.entries.delete(shape);
    this.entries.set(shape, plan);
    if (this.entries.size > MAX_ENTRIES) this.entries.delete(this.entries.keys().next().value!);
  }
}

/** A server's plan caches. Each goes when its collection does. */
export class PlanCaches {
  /** A collection and its forks have the very same UUID object. */
  private byUuid = new WeakMap<Binary, PlanCache>();

  clear(): void {
    this.byUuid = new WeakMap();
  }

  existing(collection: Collection): PlanCache | undefined {
    return this.byUuid.get(collection.uuid);
  }

  of(collection: Collection): PlanCache {
    if (!this.byUuid.has(collection.uuid)) this.byUuid.set(collection.uuid, new PlanCache());
    return this.byUuid.get(collection.uuid)!;
  }
}
