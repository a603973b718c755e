import type { Collection } from '../../storage/collection.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Code, fail, formatValue, valuesEqual } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import { lockForDdl } from '../changes.ts';
import type { Operation } from '../operation.ts';
import { collectionToWrite } from '../writes.ts';

export const definitionsOf = (collection: Collection): IndexDefinition[] =>
  collection.indexes.map((index) => index.definition);

export function collectionToAlter(operation: Operation, namespace: Namespace): Collection {
  lockForDdl(operation, namespace);
  return (
    collectionToWrite(operation, operation.catalog.ownerOfBuckets(namespace)) ??
    fail(Code.NamespaceNotFound, `ns not found ${namespace.full}`)
  );
}

/** The one index with this name or key pattern. */
export function indexNamed(collection: Collection, which: string | Doc): IndexDefinition {
  const byName = typeof which === 'string';
  const found = definitionsOf(collection).filter((index) => valuesEqual(byName ? index.name : index.keyPattern, which));
  if (found.length === 0) {
    fail(
      Code.IndexNotFound,
      byName ? `index not found with name [${which}]` : `can't find index with key: ${formatValue(which)}`,
    );
  }
  if (found.length > 1) {
    fail(
      Code.AmbiguousIndexKeyPattern,
      `${found.length} indexes have the key ${formatValue(which)}; identify one by name`,
    );
  }
  return found[0];
}
