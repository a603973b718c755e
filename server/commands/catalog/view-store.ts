// Writes `system.views`. A change stream reports a change to one of these documents as one to its view.
import { Namespace } from '../../storage/namespace.ts';
import { VIEWS_COLLECTION, storedView } from '../../storage/view.ts';
import type { View } from '../../storage/view.ts';
import { changeRecord } from '../changes.ts';
import type { Operation } from '../operation.ts';
import { collectionToInsert } from '../writes.ts';

export function storeView(operation: Operation, view: View): void {
  const views = collectionToInsert(operation, new Namespace(view.namespace.db, VIEWS_COLLECTION));
  const id = views.recordIdOf(view.namespace.full);
  const before = id === undefined ? undefined : views.records.get(id);
  changeRecord(operation, views, id ?? views.allocateRecordId(), before, storedView(view));
}

export function removeView(operation: Operation, namespace: Namespace): void {
  const views = operation.catalog.collection(new Namespace(namespace.db, VIEWS_COLLECTION));
  const id = views?.recordIdOf(namespace.full);
  if (id !== undefined) changeRecord(operation, views!, id, views!.records.get(id), undefined);
}
