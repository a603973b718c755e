// What kind of collection `$out` writes.
import type { Collection } from '../../storage/collection.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { settingsOf } from '../../storage/settings.ts';
import type { CollectionSettings } from '../../storage/settings.ts';
import { Doc, fail, valuesEqual } from '../../values/index.ts';
import type { Operation } from '../operation.ts';
import { collectionToWrite } from '../writes.ts';
import { defaultIndexes } from './time-series.ts';

const CAPPED_TARGET = 17152;
const NOT_TIME_SERIES = 7268700;
const OTHER_TIME_SERIES = 7406103;

export interface OutTarget {
  /** The collection that the result replaces. */
  readonly original: Collection | undefined;
  readonly settings: CollectionSettings;
  /** Other than `_id`. */
  readonly indexes: readonly IndexDefinition[];
}

/** @param timeseries the stage's option, in its listed form */
export function outTarget(operation: Operation, target: Namespace, timeseries: Doc | undefined): OutTarget {
  const { catalog } = operation;
  const existing = catalog.collection(target);
  if (timeseries !== undefined && (existing ?? catalog.view(target)) !== undefined) {
    const current = existing?.settings.options.get('timeseries');
    if (current === undefined) fail(NOT_TIME_SERIES, `${target.full} exists and is not a time-series collection`);
    if (!valuesEqual(current, timeseries)) fail(OTHER_TIME_SERIES, `${target.full} has other time-series options`);
  }
  const original = collectionToWrite(operation, target);
  if (original === undefined) {
    const settings = settingsOf(Doc.of({ timeseries }), operation);
    return { original, settings, indexes: defaultIndexes(settings) };
  }
  const { settings } = original;
  if (settings.capped) fail(CAPPED_TARGET, `$out cannot replace ${target.full}: it is capped`);
  const indexes = original.indexes.slice(settings.timeSeries ? 0 : 1).map(({ definition }) => definition);
  return { original, settings, indexes };
}
