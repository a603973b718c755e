import { Code, Doc, ServerError, compareValues, formatValue } from '../values/index.ts';
import type { Value } from '../values/index.ts';
import { Tree } from '../values/tree.ts';
import type { IndexDefinition, IndexKey } from './index-definition.ts';
import type { Namespace } from './namespace.ts';

/** A document's place in its collection. It lasts through updates, and grows with each insert. */
export type RecordId = number;

/** A key's values followed by the record id, in one array to save memory. */
export type IndexEntry = readonly Value[];

const BEFORE_ALL_RECORDS = -1;

function entryOrder({ directions, collator }: IndexDefinition): (a: IndexEntry, b: IndexEntry) => number {
  const width = directions.length;
  return (a, b) => {
    for (let i = 0; i < width; i++) {
      const order = compareValues(a[i], b[i], collator);
      if (order !== 0) return order * directions[i];
    }
    return (a[width] as RecordId) - (b[width] as RecordId);
  };
}

const entryOf = (key: IndexKey, id: RecordId): IndexEntry => key.toSpliced(key.length, 0, id);

/** An index's entries, in a copy-on-write tree. */
export class OrderedIndex {
  constructor(
    readonly definition: IndexDefinition,
    readonly entries = new Tree<IndexEntry, undefined>(undefined, entryOrder(definition)),
  ) {}

  clone(): OrderedIndex {
    return new OrderedIndex(this.definition, this.entries.clone());
  }

  add(key: IndexKey, id: RecordId): void {
    this.entries.set(entryOf(key, id), undefined);
  }

  remove(key: IndexKey, id: RecordId): void {
    this.entries.delete(entryOf(key, id));
  }

  /** The first record that has this key. */
  find(key: IndexKey): RecordId | undefined {
    const entry = this.entries.nextHigherKey(entryOf(key, BEFORE_ALL_RECORDS));
    if (entry === undefined) return undefined;
    for (let i = 0; i < key.length; i++) {
      if (compareValues(key[i], entry[i], this.definition.collator) !== 0) return undefined;
    }
    return entry[key.length] as RecordId;
  }

  /** Throws E11000 if the index is unique and a record other than `id` has one of the keys. */
  checkUnique(keys: readonly IndexKey[], id: RecordId, namespace: Namespace): void {
    if (!this.definition.unique) return;
    for (const key of keys) {
      const holder = this.find(key);
      if (holder !== undefined && holder !== id) throw duplicateKeyError(namespace, this.definition, key);
    }
  }
}

export function duplicateKeyError(namespace: Namespace, index: IndexDefinition, key: IndexKey): ServerError {
  const { name, keyPattern, collator } = index;
  const keyValue = Doc.fromEntries(keyPattern.keys.map((path, i) => [path, key[i]]));
  const collation = collator === undefined ? '' : ` collation: ${formatValue(collator.spec)}`;
  return new ServerError(
    Code.DuplicateKey,
    `E11000 duplicate key error collection: ${namespace.full} index: ${name}${collation} dup key: ${formatValue(keyValue)}`,
    Doc.of({ keyPattern, keyValue, collation: collator?.spec }),
  );
}
