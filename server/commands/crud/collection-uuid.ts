import type { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, fail, valuesEqual } from '../../values/index.ts';
import type { Binary } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

/** Applies a command's `collectionUUID`, which guards against a collection that was dropped or renamed. */
export function checkCollectionUuid({ catalog }: Operation, namespace: Namespace, expected: Binary | undefined): void {
  if (expected === undefined) return;
  const actual = catalog.collectionsIn(namespace.db).find(({ uuid }) => valuesEqual(uuid, expected))
    ?.namespace.collection;
  if (actual === namespace.collection) return;
  const details = {
    db: namespace.db,
    collectionUUID: expected,
    expectedCollection: namespace.collection,
    actualCollection: actual ?? null,
  };
  fail(Code.CollectionUUIDMismatch, 'Collection UUID does not match that specified', Doc.of(details));
}
