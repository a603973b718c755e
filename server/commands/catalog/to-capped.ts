// `cloneCollectionAsCapped` and `convertToCapped`.
import { field, readingNull, wrongType } from '../../language/fields.ts';
import { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { settingsOf } from '../../storage/settings.ts';
import type { CollectionSettings } from '../../storage/settings.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, fail, isNumeric } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { lockForDdl, recordCreation, recordRename } from '../changes.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { createCollection, insertDocument } from '../writes.ts';
import { cappedSize, invalidOptions } from './option-fields.ts';

/** MongoDB converts under a longer name, which must be a valid one too. */
const STAGING_PREFIX = 'tmp00000.convertToCapped.';

function checkedSize(size: MaybeValue): Value {
  if (!isNumeric(size) || field.integer(size, 'size') <= 0) invalidOptions("'size' must be a number above zero");
  return cappedSize(size, 'size');
}

function sourceOf({ catalog }: Operation, namespace: Namespace): Collection {
  if (catalog.isViewLike(namespace)) refuseView(namespace);
  return (
    catalog.collection(namespace) ?? fail(Code.NamespaceNotFound, `source collection ${namespace.full} does not exist`)
  );
}

function cappedSettings(operation: Operation, { settings }: Collection, size: Value): CollectionSettings {
  const options = settings.options.without('clusteredIndex').without('expireAfterSeconds');
  return settingsOf(options.with('capped', true).with('size', size), operation);
}

/** Copies the documents alone: of the indexes, only `_id` is kept. */
function fill(operation: Operation, target: Collection, source: Collection): void {
  const ids = source.naturalOrder();
  for (const id of ids) insertDocument(operation, target, source.records.get(id)!, { bypassDocumentValidation: true });
}

const name = readingNull(field.string);

export const cloneCollectionAsCapped = defineCommand({
  name: 'cloneCollectionAsCapped',
  writes: true,
  lenient: true,
  fields: { cloneCollectionAsCapped: name, toCollection: name, size: field.any },
  run(args, operation) {
    const from = operation.namespace(args.cloneCollectionAsCapped!);
    const to = operation.namespace(args.toCollection ?? wrongType(null, 'toCollection', 'string'));
    if (from.collection.includes('$')) fail(Code.InvalidNamespace, `Invalid collection name: ${from.full}`);
    to.checkCreatable();
    const size = checkedSize(args.size);
    const source = sourceOf(operation, from);
    if (operation.catalog.isViewLike(to)) refuseView(to);
    if (operation.catalog.collection(to)) fail(Code.NamespaceExists, `The collection ${to.full} already exists`);
    fill(operation, createCollection(operation, to, cappedSettings(operation, source, size)), source);
    return Doc.EMPTY;
  },
});

export const convertToCapped = defineCommand({
  name: 'convertToCapped',
  writes: true,
  lenient: true,
  fields: { convertToCapped: collectionName, size: field.any },
  run(args, operation) {
    const namespace = operation.namespace(args.convertToCapped);
    const size = checkedSize(args.size);
    const source = sourceOf(operation, namespace);
    if (namespace.isSystem) fail(Code.BadValue, `Cannot convert the system collection ${namespace.full}`);
    const stagingName = new Namespace(namespace.db, STAGING_PREFIX + namespace.collection);
    stagingName.checkCreatable();
    lockForDdl(operation, namespace);
    const staging = Collection.create(stagingName, operation.newUuid(), cappedSettings(operation, source, size));
    recordCreation(operation, staging);
    fill(operation, staging, source);
    operation.catalog.remove(source);
    operation.catalog.add(staging.fork(namespace));
    recordRename(operation, staging, namespace, source);
    return Doc.EMPTY;
  },
});
