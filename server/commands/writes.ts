// The write path. Every change to a stored document, from any command or stage, goes through here.
import { Collection } from '../storage/collection.ts';
import type { CollectionSettings } from '../storage/collection.ts';
import type { Namespace } from '../storage/namespace.ts';
import { Doc } from '../values/index.ts';
import { admit, checkWritable, nextToEvict } from './catalog/write-rules.ts';
import { changeRecord, lockForDdl, recordCreation, recordDdl } from './changes.ts';
import type { Operation } from './operation.ts';
import { checkWritableInTransaction } from './sessions/transaction-rules.ts';

const DEFAULT_SETTINGS: CollectionSettings = { options: Doc.EMPTY, collator: undefined };

const EMPTY_COLLECTION_BYTES = 4096;

export interface WriteOptions {
  /** Computes a change event's `updateDescription`. An update that has none is a replacement. */
  readonly describe?: () => Doc | undefined;
  readonly bypassDocumentValidation?: boolean;
}

export function createCollection(operation: Operation, namespace: Namespace, settings = DEFAULT_SETTINGS): Collection {
  namespace.checkCreatable();
  operation.engine.writeGate.admit(operation, namespace);
  operation.engine.heap.admitWrite(EMPTY_COLLECTION_BYTES);
  operation.transaction?.checkNameIsFree(operation.engine.catalog, namespace);
  const collection = Collection.create(namespace, operation.engine.random.uuid(), settings);
  operation.catalog.add(collection);
  recordCreation(operation, collection);
  return collection;
}

export function dropCollection(operation: Operation, collection: Collection): void {
  const { namespace, uuid } = collection;
  lockForDdl(operation, namespace);
  operation.catalog.remove(collection);
  recordDdl(operation, { kind: 'drop', namespace, uuid, dropped: collection });
}

/** The collection that an update or a delete is aimed at, if it exists. */
export function collectionToWrite(operation: Operation, namespace: Namespace): Collection | undefined {
  const collection = operation.catalog.collection(namespace);
  if (operation.transaction !== undefined) checkWritableInTransaction(namespace);
  checkWritable(operation, namespace, collection);
  return collection;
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
  options: WriteOptions = {},
): Doc {
  const stored = admit(operation, collection, doc, options.bypassDocumentValidation);
  changeRecord(operation, collection, collection.allocateRecordId(), undefined, stored);
  for (let old = nextToEvict(collection); old; old = nextToEvict(collection))
    deleteDocument(operation, collection, old);
  return stored;
}

/** Returns the document as stored. `before` must be the stored version: after a pause, read it again with `reread`. */
export function updateDocument(
  operation: Operation,
  collection: Collection,
  before: Doc,
  after: Doc,
  options: WriteOptions = {},
): Doc {
  const stored = admit(operation, collection, after, options.bypassDocumentValidation, before);
  const recordId = collection.locate(before)!;
  changeRecord(operation, collection, recordId, collection.records.get(recordId), stored, options.describe);
  return stored;
}

/** `doc` must still be stored. */
export function deleteDocument(operation: Operation, collection: Collection, doc: Doc): void {
  const recordId = collection.locate(doc)!;
  changeRecord(operation, collection, recordId, collection.records.get(recordId), undefined);
}
