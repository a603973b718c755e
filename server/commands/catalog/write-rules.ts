// What a collection's options ask of each write. The write path calls these.
import type { Collection } from '../../storage/collection.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { checkExtent, checkStorable, withIdFirst } from '../../storage/storable.ts';
import { measurementOf } from '../../storage/time-series.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, fail, formatValue } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import { startOfText } from '../diagnostics/command-log.ts';
import type { Operation } from '../operation.ts';

function checkValid(operation: Operation, { settings, namespace }: Collection, doc: Doc, before?: Doc): void {
  const { validator, options } = settings;
  if (validator === undefined) return;
  const level = options.get('validationLevel');
  if (level === 'off' || validator.accepts(doc, operation)) return;
  if (level === 'moderate' && before !== undefined && !validator.accepts(before, operation)) return;
  const action = options.get('validationAction');
  if (action === 'warn' || action === 'errorAndLog') {
    const attr = { namespace: namespace.full, document: startOfText(formatValue(doc)) };
    operation.engine.monitor.log.write(action === 'warn' ? 'invalid' : 'refused', attr, operation.client.id);
  }
  if (action !== 'warn') validator.refuse(doc, operation);
}

/**
 * The document as the collection would store it, once it has passed every check but those of the indexes.
 * @param before the stored version, for an update
 */
export function admit(operation: Operation, collection: Collection, doc: Doc, bypass?: boolean, before?: Doc): Doc {
  const { timeSeries } = collection.settings;
  const { heap } = operation.engine;
  if (timeSeries !== undefined) {
    heap.admitWrite(checkExtent(doc));
    return measurementOf(doc, timeSeries);
  }
  const stored = withIdFirst(doc.has('_id') ? doc : doc.with('_id', operation.newObjectId()));
  heap.admitWrite(checkStorable(stored, before), collection.indexes.length + 1);
  if (!bypass) checkValid(operation, collection, stored, before);
  return stored;
}

/** The oldest document, if a capped collection is over a limit. The newest always stays, whatever its size. */
export function nextToEvict(collection: Collection): Doc | undefined {
  const { settings, count, dataSize, records } = collection;
  const { capped } = settings;
  if (capped === undefined || count <= 1 || (dataSize <= capped.bytes && count <= capped.documents)) return undefined;
  const [id, oldest] = records.next(undefined, 1)!;
  collection.evictedThrough = id;
  return oldest;
}

export function refuseInTransaction({ generic }: Operation, what: string): void {
  if (generic.autocommit === undefined) return;
  fail(Code.OperationNotSupportedInTransaction, `Cannot ${what} in a multi-document transaction`);
}

/** @param collection what the catalog has under that name */
export function checkWritable(operation: Operation, namespace: Namespace, collection: Collection | undefined): void {
  if (collection === undefined) return operation.catalog.view(namespace) && refuseView(namespace);
  const { settings } = collection;
  if (settings.capped) refuseInTransaction(operation, `write to the capped collection ${namespace.full}`);
  if (settings.timeSeries) refuseInTransaction(operation, `write to the time-series collection ${namespace.full}`);
}
