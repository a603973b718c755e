import { Doc, isNumeric, isTruthy } from '../values/index.ts';
import type { Value } from '../values/index.ts';
import type { Query } from './query.ts';

interface Output {
  readonly projection?: Doc;
  readonly returnKey?: boolean;
  readonly showRecordId?: boolean;
}

const isFlag = (value: Value): boolean => typeof value === 'boolean' || isNumeric(value);

/** The paths that a projection keeps, if it does nothing but keep some. */
function keptPaths(projection: Doc): string[] | undefined {
  const plain = projection
    .entries()
    .every(([path, value]) => isFlag(value) && !path.includes('$') && (isTruthy(value) || path === '_id'));
  const kept = projection.keys.filter((_path, i) => isTruthy(projection.valueAt(i)));
  if (!plain || kept.length === 0) return undefined;
  return projection.has('_id') ? kept : [...kept, '_id'];
}

function asksForIndexKey(value: Value): boolean {
  if (Array.isArray(value)) return value.some(asksForIndexKey);
  return value instanceof Doc && (value.get('$meta') === 'indexKey' || value.values().some(asksForIndexKey));
}

/** What the output options of `find` mean for its plan. */
export function outputNeeds({
  projection,
  returnKey,
  showRecordId,
}: Output): Pick<Query, 'projection' | 'reads' | 'wantsIndexKey'> {
  return {
    projection,
    reads: projection === undefined || showRecordId ? undefined : keptPaths(projection),
    wantsIndexKey: returnKey || (projection !== undefined && asksForIndexKey(projection)),
  };
}
