// The write path. Every change to a stored document, from any command or stage, goes through here.
import { Collection } from '../storage/collection.ts';
import type { CollectionSettings } from '../storage/collection.ts';
import type { Namespace } from '../storage/namespace.ts';
import { checkStorable, withIdFirst } from '../storage/storable.ts';
import { Doc } from '../values/index.ts';
import type { Operation } from './operation.ts';

export const DEFAULT_SETTINGS: CollectionSettings = { options: Doc.EMPTY, collator: undefined };

export interface WriteOptions {
  /** Computes a change event's `updateDescription`. An update that has none is a replacement. */
  readonly describe?: () => Doc | undefined;
  readonly bypassDocumentValidation?: boolean;
}

export function createCollection(operation: Operation, namespace: Namespace, settings = DEFAULT_SETTINGS): Collection {
  namespace.checkCreatable();
  const collection = Collection.create(namespace, operation.engine.random.uuid(), settings);
  operation.catalog.add(collection);
  operation.nextTimestamp();
  return collection;
}

export function dropCollection(operation: Operation, collection: Collection): void {
  operation.catalog.remove(collection);
  operation.nextTimestamp();
}

/** The collection that an update or a delete is aimed at, if it exists. */
export function collectionToWrite(operation: Operation, namespace: Namespace): Collection | undefined {
  return operation.catalog.collection(namespace);
}

/** The collection that an insert is aimed at, created if need be. */
export function collectionToInsert(operation: Operation, namespace: Namespace): Collection {
  return collectionToWrite(operation, namespace) ?? createCollection(operation, namespace);
}

/** Returns the document as stored: with an `_id`, in first place. */
export function insertDocument(
  operation: Operation,
  collection: Collection,
  doc: Doc,
  _options: WriteOptions = {},
): Doc {
  const { random, clock } = operation.engine;
  const stored = withIdFirst(doc.has('_id') ? doc : doc.with('_id', random.objectId(clock.now())));
  checkStorable(stored);
  collection.insert(collection.allocateRecordId(), stored);
  operation.nextTimestamp();
  return stored;
}

/** Returns the document as stored. `before` must be the stored version: after a pause, read it again with `findById`. */
export function updateDocument(
  operation: Operation,
  collection: Collection,
  before: Doc,
  after: Doc,
  _options: WriteOptions = {},
): Doc {
  const stored = withIdFirst(after);
  checkStorable(stored);
  collection.replace(collection.recordIdOf(before.get('_id')!)!, stored);
  operation.nextTimestamp();
  return stored;
}

/** `doc` must still be stored. */
export function deleteDocument(operation: Operation, collection: Collection, doc: Doc): void {
  collection.remove(collection.recordIdOf(doc.get('_id')!)!);
  operation.nextTimestamp();
}
