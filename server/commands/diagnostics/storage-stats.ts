// The sizes of collections. Counts and data sizes are exact. Nothing is on disk, so storage sizes say how many pages the data would fill.
import { field, strictBoolean } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import type { Catalog } from '../../storage/catalog.ts';
import type { Collection } from '../../storage/collection.ts';
import { BUCKETS_PREFIX, Namespace } from '../../storage/namespace.ts';
import type { OrderedIndex } from '../../storage/ordered-index.ts';
import { bucketsOf } from '../../storage/time-series.ts';
import { refuseView } from '../../storage/view.ts';
import { Doc, INT32_MAX, bsonSize, narrowestInteger } from '../../values/index.ts';

const PAGE_BYTES = 4096;
/** A larger index is measured by its first entries. */
const MEASURED_ENTRIES = 1000;

export const total = <T>(items: readonly T[], measure: (item: T) => number): number =>
  items.reduce((sum, item) => sum + measure(item), 0);

const inPages = (bytes: number): number => (1 + Math.floor(bytes / PAGE_BYTES)) * PAGE_BYTES;

export const storageSize = ({ dataSize }: Collection): number => inPages(dataSize);

export function indexSize({ entries }: OrderedIndex): number {
  let [measured, bytes] = [0, 0];
  for (const entry of entries.keys()) {
    bytes += total(entry, (value) => 1 + bsonSize(value));
    if (++measured === MEASURED_ENTRIES) break;
  }
  return inPages(measured && (bytes / measured) * entries.size);
}

/** To MongoDB a clustered index is the collection's own order, and no index. */
export const separateIndexes = ({ indexes, settings }: Collection): readonly OrderedIndex[] =>
  settings.clustered === undefined ? indexes : indexes.slice(1);

/** Where MongoDB would store it. */
export const storedNamespace = ({ namespace, settings }: Collection): Namespace =>
  settings.timeSeries ? new Namespace(namespace.db, BUCKETS_PREFIX + namespace.collection) : namespace;

/** For a command that is about what is stored. It refuses a view, and takes a time series collection by either name. */
export function storedCollection(catalog: Catalog, namespace: Namespace): Collection | undefined {
  return catalog.collection(catalog.ownerOfBuckets(namespace)) ?? (catalog.view(namespace) && refuseView(namespace));
}

const scale: Field<number> = (value, where) => Math.min(field.integerIn(1)(value, where), INT32_MAX);

export const STORAGE_STATS_FIELDS = {
  scale,
  verbose: strictBoolean,
  waitForLock: strictBoolean,
  numericOnly: strictBoolean,
};

function seriesStats(collection: Collection): Doc | undefined {
  const { settings, records, dataSize, count } = collection;
  if (settings.timeSeries === undefined) return undefined;
  const bucketCount = bucketsOf(records, settings.timeSeries).length;
  return Doc.of({
    bucketsNs: storedNamespace(collection).full,
    bucketCount,
    avgBucketSize: bucketCount > 0 ? Math.floor(dataSize / bucketCount) : undefined,
    numMeasurementsCommitted: count,
  });
}

/** The reply of `collStats`, and the `storageStats` of `$collStats`. */
export function storageStats(collection: Collection, options: Parsed<typeof STORAGE_STATS_FIELDS>): Doc {
  const { scale: scaleFactor = 1, numericOnly } = options;
  const scaled = (bytes: number): number | bigint => narrowestInteger(Math.floor(bytes / scaleFactor));
  const { count, dataSize, settings } = collection;
  const { capped, timeSeries } = settings;
  const sizes = separateIndexes(collection).map((index) => [index.definition.name, indexSize(index)] as const);
  const indexBytes = total(sizes, ([, bytes]) => bytes);
  return Doc.of({
    size: scaled(dataSize),
    timeseries: seriesStats(collection),
    count: timeSeries ? undefined : count,
    avgObjSize: timeSeries || count === 0 ? undefined : Math.floor(dataSize / count),
    numOrphanDocs: 0,
    storageSize: scaled(storageSize(collection)),
    freeStorageSize: 0,
    capped: capped !== undefined,
    max: capped && narrowestInteger(settings.options.has('max') ? capped.documents : 0),
    maxSize: capped && scaled(capped.bytes),
    nindexes: sizes.length,
    indexDetails: numericOnly ? undefined : Doc.fromEntries(sizes.map(([name]) => [name, Doc.EMPTY])),
    indexBuilds: numericOnly ? undefined : [],
    totalIndexSize: scaled(indexBytes),
    indexSizes: Doc.fromEntries(sizes.map(([name, bytes]) => [name, scaled(bytes)])),
    totalSize: scaled(storageSize(collection) + indexBytes),
    scaleFactor,
  });
}
