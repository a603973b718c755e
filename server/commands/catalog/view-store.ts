// Writes `system.views`. A change event is for the view, so these documents make none of their own.
import { Namespace } from '../../storage/namespace.ts';
import { VIEWS_COLLECTION, storedView } from '../../storage/view.ts';
import type { View } from '../../storage/view.ts';
import type { Operation } from '../operation.ts';
import { collectionToInsert } from '../writes.ts';

export function storeView(operation: Operation, view: View): void {
  const views = collectionToInsert(operation, new Namespace(view.namespace.db, VIEWS_COLLECTION));
  const id = views.recordIdOf(view.namespace.full);
  if (id === undefined) views.insert(views.allocateRecordId(), storedView(view));
  else views.replace(id, storedView(view));
}

export function removeView({ catalog }: Operation, namespace: Namespace): void {
  const views = catalog.collection(new Namespace(namespace.db, VIEWS_COLLECTION));
  const id = views?.recordIdOf(namespace.full);
  if (id !== undefined) views!.remove(id);
}
