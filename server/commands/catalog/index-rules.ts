// How the index commands differ on clustered and time series collections.
import type { Collection } from '../../storage/collection.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import { defineIndex } from '../../storage/indexes/define.ts';
import { Code, Doc, fail, valuesEqual } from '../../values/index.ts';
import { checkTimeSeriesIndex } from './time-series.ts';

const DROPS_CLUSTERED_INDEX = 5979800;
const MODIFIES_CLUSTERED_INDEX = 6011800;
const NAME_OF_CLUSTERED_INDEX = 6100906;

export const ID_KEY = Doc.of({ _id: 1 });

/** As MongoDB counts them. */
export const indexCount = ({ indexes, settings }: Collection): number =>
  indexes.length - Number(settings.clustered !== undefined);

/** For `createIndexes`. It gives nothing for the clustered index, which is there already. */
export function defineIndexOn(collection: Collection | undefined, spec: Doc): IndexDefinition[] {
  const { clustered, collator, timeSeries } = collection?.settings ?? {};
  const isClusterKey = clustered !== undefined && valuesEqual(spec.get('key'), ID_KEY);
  const index = defineIndex(isClusterKey ? spec.without('unique').without('clustered') : spec, collator);
  if (isClusterKey) return [];
  if (index.name === clustered) fail(NAME_OF_CLUSTERED_INDEX, `The clustered index has the name '${clustered}'`);
  if (timeSeries !== undefined) checkTimeSeriesIndex(index, collection!.settings);
  return [index];
}

export function checkIndexDroppable({ settings }: Collection, { name }: IndexDefinition): void {
  if (name === settings.clustered) fail(DROPS_CLUSTERED_INDEX, 'It is illegal to drop the clusteredIndex');
}

/** @param option the `index` of `collMod` */
export function checkIndexModifiable({ settings: { clustered } }: Collection, option: Doc): void {
  if (clustered === undefined) return;
  if (option.get('name') !== clustered && !valuesEqual(option.get('keyPattern'), ID_KEY)) return;
  if (option.has('hidden')) fail(MODIFIES_CLUSTERED_INDEX, "The 'hidden' option is not supported on a clusteredIndex");
  fail(Code.IndexNotFound, 'A clustered index has no options of its own');
}
