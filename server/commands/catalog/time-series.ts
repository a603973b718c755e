// What a time series collection has beside its records, and what it refuses.
import { sameCollation } from '../../language/collation.ts';
import { childrenOf } from '../../language/match/index.ts';
import type { Filter, MatchNode } from '../../language/match/index.ts';
import type { UpdateSpec } from '../../language/update/index.ts';
import type { Collection } from '../../storage/collection.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import { defineIndex } from '../../storage/indexes/define.ts';
import { BUCKETS_PREFIX } from '../../storage/namespace.ts';
import type { CollectionSettings } from '../../storage/settings.ts';
import type { TimeSeries } from '../../storage/time-series.ts';
import type { View } from '../../storage/view.ts';
import { Code, Doc, fail, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { invalidOptions } from './option-fields.ts';

const WILDCARD_ON_MEASUREMENTS = 7246201;

/** The indexes that a new collection gets without asking, `_id` aside. */
export function defaultIndexes({ timeSeries, collator }: CollectionSettings): IndexDefinition[] {
  const [meta, time] = [timeSeries?.metaField, timeSeries?.timeField];
  if (!meta || !time || meta.startsWith('$') || time.startsWith('$')) return [];
  const key = Doc.EMPTY.with(meta, 1).with(time, 1);
  return [defineIndex(Doc.of({ key, name: `${meta}_1_${time}_1` }), collator)];
}

/** Its entry in `system.views`: to MongoDB it is a view on its buckets. */
export function bucketsView({ namespace, settings }: Collection): View {
  const { timeField, metaField, spanSeconds: bucketMaxSpanSeconds } = settings.timeSeries!;
  const pipeline = [Doc.of({ $_internalUnpackBucket: Doc.of({ timeField, metaField, bucketMaxSpanSeconds }) })];
  return { namespace, viewOn: BUCKETS_PREFIX + namespace.collection, pipeline, collator: settings.collator };
}

const isMetaPath = (path: Value, { metaField }: TimeSeries): boolean =>
  typeof path === 'string' && path.split('.', 1)[0] === metaField;

function readsOnlyMeta(node: MatchNode, series: TimeSeries): boolean {
  if ('path' in node) return isMetaPath(node.path, series);
  if (node.kind === 'jsonSchema') {
    const [required, properties] = [node.schema.get('required'), node.schema.get('properties')];
    const names = [...(isArray(required) ? required : []), ...(properties instanceof Doc ? properties.keys : [])];
    return names.every((name) => name === series.metaField);
  }
  return (
    node.kind !== 'expr' && node.kind !== 'where' && childrenOf(node).every((child) => readsOnlyMeta(child, series))
  );
}

function writesOnlyMeta(update: UpdateSpec, series: TimeSeries): boolean {
  if (isArray(update) || !update.keys[0]?.startsWith('$')) return false;
  return update.entries().every(([operator, fields]) => {
    const paths = [...(fields as Doc).keys, ...(operator === '$rename' ? (fields as Doc).values() : [])];
    return paths.every((path) => isMetaPath(path, series));
  });
}

/** An update can only relabel whole series. It must have compiled already. */
export function checkTimeSeriesUpdate(
  collection: Collection | undefined,
  statement: { readonly update: UpdateSpec; readonly multi?: boolean; readonly upsert?: boolean },
  filter: Filter,
): void {
  const series = collection?.settings.timeSeries;
  if (series === undefined) return;
  const refuse = (what: string): never => invalidOptions(`Cannot perform ${what} on a time-series collection`);
  if (!statement.multi) refuse('a non-multi update');
  if (statement.upsert) refuse('an upsert');
  if (!readsOnlyMeta(filter.root, series)) refuse('an update that queries anything but the metaField');
  if (!writesOnlyMeta(statement.update, series)) refuse('an update other than by operators on the metaField');
}

export function checkTimeSeriesIndex(index: IndexDefinition, { timeSeries, collator }: CollectionSettings): void {
  const series = timeSeries!;
  const refuse = (what: string, code: number = Code.InvalidOptions): never =>
    fail(code, `${what} are not supported on time-series collections`);
  const paths = index.keyPattern.keys;
  if (index.unique || index.prepareUnique) refuse('Unique indexes');
  if (index.kind === 'text') refuse('Text indexes');
  const onMeasurements = paths.some((path) => path !== series.timeField && !isMetaPath(path, series));
  if (index.spec.get('sparse') === true && onMeasurements) refuse('Sparse indexes on measurements');
  for (const [path, type] of index.keyPattern.entries()) {
    if (isMetaPath(path, series)) continue;
    if (path.endsWith('$**')) refuse('Wildcard indexes on measurements', WILDCARD_ON_MEASUREMENTS);
    if (typeof type === 'string' && type !== '2dsphere')
      refuse(`${type} indexes on measurements`, Code.CannotCreateIndex);
  }
  if (index.partialFilter && !sameCollation(index.collator, collator)) {
    refuse('Partial indexes with a collation of their own', Code.IndexOptionsConflict);
  }
  if (index.expireAfterSeconds === undefined) return;
  if (paths[0] !== series.timeField || !index.partialFilter || !readsOnlyMeta(index.partialFilter.root, series)) {
    refuse('TTL indexes, other than on the timeField with a partial filter on the metaField,');
  }
}
