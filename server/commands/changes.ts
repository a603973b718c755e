// Where changes meet transactions and the change log: a transaction's wait for its commit, and any other is a commit of its own.
import { applyChange } from '../storage/change.ts';
import type { CatalogChange, Change } from '../storage/change.ts';
import type { Collection } from '../storage/collection.ts';
import type { IndexDefinition } from '../storage/index-definition.ts';
import type { Namespace } from '../storage/namespace.ts';
import type { RecordId } from '../storage/ordered-index.ts';
import { Doc, bsonSize } from '../values/index.ts';
import type { Operation } from './operation.ts';
import { checkAlterableInTransaction } from './sessions/transaction-rules.ts';

function record({ engine, transaction }: Operation, change: Change): void {
  if (transaction === undefined) engine.changes.commit([change]);
  else transaction.record(change);
}

/** Inserts (no `before`), deletes (no `after`) or replaces a record. It throws `Blocked` if an open transaction is in the way. */
export function changeRecord(
  operation: Operation,
  collection: Collection,
  recordId: RecordId,
  before: Doc | undefined,
  after: Doc | undefined,
  describe?: () => Doc | undefined,
): void {
  const { transactions, changes, writeGate } = operation.engine;
  writeGate.admit(operation, collection.namespace);
  transactions.admitWrite(operation.transaction, collection, recordId, before, after);
  const { namespace, uuid, settings, dataSize } = collection;
  // Now rather than on demand, since the function holds on to the whole command.
  const description = changes.keepsHistory ? describe?.() : undefined;
  applyChange(collection, recordId, before, after);
  operation.engine.monitor.documents[before === undefined ? 'inserted' : after === undefined ? 'deleted' : 'updated']++;
  const growth = collection.dataSize - dataSize;
  const bytes = before === undefined || after === undefined ? Math.abs(growth) : 2 * bsonSize(before) + growth;
  record(operation, { kind: 'document', namespace, uuid, settings, recordId, before, after, description, bytes });
}

/**
 * Comes before a command changes an existing collection's name, options or indexes, or drops it. While an
 * open transaction has used the collection it throws `Blocked`, and the executor runs the command again later.
 */
export function lockForDdl(operation: Operation, namespace: Namespace): void {
  const { engine, transaction } = operation;
  engine.writeGate.admit(operation, namespace);
  if (transaction === undefined) engine.transactions.admitAlteration(namespace);
  else checkAlterableInTransaction(transaction, namespace);
}

/** Comes after every change to the catalog. It moves cluster time on, and is what change streams report. */
export function recordDdl(operation: Operation, change: CatalogChange): void {
  record(operation, change);
}

export function recordCreation(operation: Operation, { namespace, uuid, settings, indexes }: Collection): void {
  const description = settings.options.with(
    'idIndex',
    settings.timeSeries || settings.clustered ? undefined : indexes.at(0)?.definition.spec,
  );
  recordDdl(operation, { kind: 'create', namespace, uuid, description });
}

export function recordIndexes(
  operation: Operation,
  kind: 'createIndexes' | 'dropIndexes',
  { namespace, uuid }: Collection,
  definitions: readonly IndexDefinition[],
): void {
  for (const { spec } of definitions)
    recordDdl(operation, { kind, namespace, uuid, description: Doc.of({ indexes: [spec] }) });
}

/** @param dropped the collection that had the name `to` */
export function recordRename(
  operation: Operation,
  { namespace, uuid }: Collection,
  to: Namespace,
  dropped?: Collection,
): void {
  const description = Doc.of({ to: Doc.of({ db: to.db, coll: to.collection }), dropTarget: dropped?.uuid });
  recordDdl(operation, { kind: 'rename', namespace, uuid, to, dropped, description });
}
