import { parseFields } from '../../language/fields.ts';
import { BUCKETS_PREFIX, Namespace } from '../../storage/namespace.ts';
import { settingsOf } from '../../storage/settings.ts';
import { viewOptions } from '../../storage/view.ts';
import { Code, Doc, fail, formatValue, valuesEqual } from '../../values/index.ts';
import { recordIndexes } from '../changes.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { watchExpiry } from '../indexes/expiry.ts';
import type { Operation } from '../operation.ts';
import { createCollection } from '../writes.ts';
import { CREATE_OPTIONS, checkCombination, listedOptions } from './create-options.ts';
import type { CreateOptions } from './create-options.ts';
import { checkValidatorAllowed } from './option-fields.ts';
import { bucketsView, defaultIndexes } from './time-series.ts';
import { checkView } from './view-definition.ts';
import { storeView } from './view-store.ts';
import { refuseInTransaction } from './write-rules.ts';

/** Creating what is there already does nothing, but only with the very same options. */
function existsAlready({ catalog, generic }: Operation, namespace: Namespace, wanted: Doc): boolean {
  const view = catalog.view(namespace);
  const options = view ? viewOptions(view) : catalog.collection(namespace)?.settings.options;
  if (options === undefined) return false;
  if (valuesEqual(options, wanted) && generic.autocommit === undefined) return true;
  return fail(
    Code.NamespaceExists,
    `Collection ${namespace.full} already exists, with options ${formatValue(options)}`,
  );
}

function createView(operation: Operation, namespace: Namespace, viewOn: string, options: CreateOptions): void {
  refuseInTransaction(operation, 'create a view');
  const view = { namespace, viewOn, pipeline: options.pipeline ?? [], collator: options.collation };
  if (existsAlready(operation, namespace, viewOptions(view))) return;
  checkView(operation, view);
  storeView(operation, view);
}

function createChecked(operation: Operation, namespace: Namespace, options: CreateOptions): void {
  if (namespace.collection.startsWith(BUCKETS_PREFIX) && options.timeseries !== undefined) {
    return createChecked(
      operation,
      Namespace.checked(namespace.db, namespace.collection.slice(BUCKETS_PREFIX.length)),
      options,
    );
  }
  // The buckets of a time series collection are there already.
  if (operation.catalog.ownerOfBuckets(namespace) !== namespace && Object.keys(options).length === 0) return;
  namespace.checkCreatable();
  checkCombination(options);
  if (options.viewOn !== undefined) return createView(operation, namespace, options.viewOn, options);
  if (options.timeseries && namespace.isSystem)
    fail(Code.InvalidNamespace, 'A system collection cannot be a time series');
  checkValidatorAllowed(namespace, options.validator);
  const settings = settingsOf(listedOptions(options, operation), operation);
  if (settings.capped) refuseInTransaction(operation, 'create a capped collection');
  if (settings.timeSeries) refuseInTransaction(operation, 'create a time-series collection');
  if (existsAlready(operation, namespace, settings.options)) return;
  const indexes = defaultIndexes(settings);
  const collection = createCollection(operation, namespace, settings);
  collection.addIndexes(indexes);
  recordIndexes(operation, 'createIndexes', collection, indexes);
  if (options.expireAfterSeconds !== undefined) watchExpiry(operation.engine);
  if (settings.timeSeries) storeView(operation, bucketsView(collection));
}

/** Creates a collection or a view from its `options` in `listCollections`. */
export function createFromOptions(operation: Operation, namespace: Namespace, options: Doc): void {
  createChecked(operation, namespace, parseFields(options, CREATE_OPTIONS, 'create'));
}

export const create = defineCommand({
  name: 'create',
  stable: true,
  unstableFields: ['autoIndexId', 'indexOptionDefaults', 'storageEngine', 'size', 'max'],
  writes: true,
  allowedInTransaction: true,
  fields: { create: collectionName, ...CREATE_OPTIONS },
  run({ create: name, ...options }, operation) {
    createChecked(operation, operation.namespace(name), options);
    return Doc.EMPTY;
  },
});
