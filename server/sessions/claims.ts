import type { Collection } from '../storage/collection.ts';
import type { IndexKey } from '../storage/index-definition.ts';
import type { OrderedIndex, RecordId } from '../storage/ordered-index.ts';
import { valuesIdentical } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { Tree } from '../values/tree.ts';

/** A key of a unique index. */
export type UniqueKey = readonly [index: OrderedIndex, key: IndexKey];

/** The unique keys, `_id` among them, that a write takes or gives up. */
export function uniqueKeysChanged(
  collection: Collection,
  before: Doc | undefined,
  after: Doc | undefined,
): UniqueKey[] {
  const keys: UniqueKey[] = [];
  for (const index of collection.indexes) {
    const { definition } = index;
    if (!definition.unique && !definition.prepareUnique) continue;
    const old = before === undefined ? [] : definition.keysOf(before);
    const fresh = after === undefined ? [] : definition.keysOf(after);
    if (!valuesIdentical(old, fresh)) for (const key of old.concat(fresh)) keys.push([index, key]);
  }
  return keys;
}

/** What one transaction has written in one collection, which nobody else may write until it ends. */
export class Claims {
  readonly records = new Set<RecordId>();
  private readonly keysByIndex = new Map<string, Tree<IndexKey, undefined>>();

  hasKey([index, key]: UniqueKey): boolean {
    return this.keysByIndex.get(index.definition.name)?.has(key) ?? false;
  }

  addKey([index, key]: UniqueKey): void {
    const { name } = index.definition;
    if (!this.keysByIndex.has(name)) this.keysByIndex.set(name, new Tree(undefined, index.compareKeys));
    this.keysByIndex.get(name)!.set(key, undefined);
  }

  overlaps(id: RecordId, keys: readonly UniqueKey[]): boolean {
    return this.records.has(id) || keys.some((key) => this.hasKey(key));
  }
}
