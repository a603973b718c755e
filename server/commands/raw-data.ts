import { Namespace } from '../storage/namespace.ts';
import { Doc, isArray, notImplemented } from '../values/index.ts';
import type { Operation } from './operation.ts';

/** The collections that a command names, whichever command it is. */
function targetsOf(request: Doc, operation: Operation): Namespace[] {
  const [first, nsInfo] = [request.valueAt(0), request.get('nsInfo')];
  if (typeof first === 'string') return [operation.namespace(first)];
  if (first instanceof Doc) return targetsOf(first, operation);
  if (!isArray(nsInfo)) return operation.catalog.collectionsIn(operation.db).map(({ namespace }) => namespace);
  const names = nsInfo.map((entry) => entry instanceof Doc && entry.get('ns'));
  return names.flatMap((name) => (typeof name === 'string' ? [Namespace.parse(name)] : []));
}

/** `rawData` changes nothing but on a time series collection, where it asks for buckets that are not stored here. */
export function checkRawData(request: Doc, operation: Operation): void {
  if (targetsOf(request, operation).some((target) => operation.catalog.collection(target)?.settings.timeSeries)) {
    notImplemented('rawData on a time series collection');
  }
}
