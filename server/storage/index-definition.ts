import { Doc } from '../values/index.ts';
import type { Collator, Value } from '../values/index.ts';

/** One value for each field of the index. */
export type IndexKey = readonly Value[];

/** What an index is, apart from its entries. Immutable. */
export interface IndexDefinition {
  readonly name: string;
  /** As `listIndexes` shows it. */
  readonly spec: Doc;
  readonly keyPattern: Doc;
  /** 1 or -1, for each value of a key. */
  readonly directions: readonly number[];
  readonly unique: boolean;
  readonly collator: Collator | undefined;
  /** The document's distinct keys. Throws if the document cannot be indexed. */
  keysOf(doc: Doc): readonly IndexKey[];
}

export const ID_INDEX_NAME = '_id_';

export function idIndexDefinition(collator: Collator | undefined): IndexDefinition {
  const keyPattern = Doc.of({ _id: 1 });
  return {
    name: ID_INDEX_NAME,
    spec: Doc.of({ v: 2, key: keyPattern, name: ID_INDEX_NAME, collation: collator?.spec }),
    keyPattern,
    directions: [1],
    unique: true,
    collator,
    keysOf: (doc) => [[doc.get('_id') ?? null]],
  };
}
