import type { Binary, Doc, Timestamp } from '../values/index.ts';
import type { Collection, CollectionSettings } from './collection.ts';
import type { Namespace } from './namespace.ts';
import type { RecordId } from './ordered-index.ts';

/** An insert (no `before`), a delete (no `after`) or an update. It shares its documents with the collection. */
export interface DocumentChange {
  readonly kind: 'document';
  readonly namespace: Namespace;
  readonly uuid: Binary;
  /** The collection's, at the time. */
  readonly settings: CollectionSettings;
  readonly recordId: RecordId;
  readonly before: Doc | undefined;
  readonly after: Doc | undefined;
  /** An `updateDescription`. An update that has none is a replacement. */
  readonly description: Doc | undefined;
  /** The BSON size of `before` and `after`. */
  readonly bytes: number;
}

/** A change to the catalog. Its `kind` is the `operationType` of its change event. */
export interface CatalogChange {
  readonly kind: 'create' | 'drop' | 'rename' | 'modify' | 'createIndexes' | 'dropIndexes' | 'dropDatabase';
  /** For `dropDatabase`, its collection is empty. */
  readonly namespace: Namespace;
  /** Absent for `dropDatabase`. */
  readonly uuid?: Binary;
  /** The event's `operationDescription`. */
  readonly description?: Doc;
  /** For `rename`. */
  readonly to?: Namespace;
  /** For `modify`: the event's `stateBeforeChange`. */
  readonly stateBefore?: Doc;
  /** The collection that a `drop` or a `rename` removed, so that a read at an earlier time still finds it. */
  readonly dropped?: Collection;
}

export type Change = DocumentChange | CatalogChange;

/** The transaction that made a change. */
export interface ChangeAuthor {
  readonly lsid: Doc;
  readonly txnNumber: bigint;
}

export interface CommittedChange {
  readonly change: Change;
  /** All changes of a transaction have the same. */
  readonly time: Timestamp;
  /** Its place among those of the same time. */
  readonly ordinal: number;
  readonly wallTime: number;
  readonly author: ChangeAuthor | undefined;
}

/** Takes a record from one version to another. With the two swapped, it undoes that. */
export function applyChange(collection: Collection, id: RecordId, from: Doc | undefined, to: Doc | undefined): void {
  if (to === undefined) collection.remove(id);
  else if (from === undefined) collection.insert(id, to);
  else collection.replace(id, to);
}
