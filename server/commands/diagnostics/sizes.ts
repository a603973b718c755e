// `collStats`, `dbStats` and `dataSize`.
import { totalmem } from 'node:os';
import { monotonicNow } from '../../../driver/wire/timers.ts';
import { field } from '../../language/fields.ts';
import { PAUSE, SLICE_LENGTH } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import { edgeOf } from '../../planner/nodes/key-range.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import type { OrderedIndex } from '../../storage/ordered-index.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, DocBuilder, Double, INT64_MAX, bsonSize, fail, valuesEqual } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import {
  STORAGE_STATS_FIELDS,
  indexSize,
  separateIndexes,
  storageSize,
  storageStats,
  storedCollection,
  total,
} from './storage-stats.ts';

const NOTHING_STORED = Doc.of({
  size: 0,
  count: 0,
  numOrphanDocs: 0,
  storageSize: 0,
  totalSize: 0,
  nindexes: 0,
  totalIndexSize: 0,
  indexDetails: Doc.EMPTY,
  indexSizes: Doc.EMPTY,
});

export const collStats = defineCommand({
  name: 'collStats',
  aliases: ['collstats'],
  lenient: true,
  fields: STORAGE_STATS_FIELDS,
  run(args, operation) {
    const namespace = operation.namespace(collectionName(operation.request.valueAt(0), 'collStats'));
    const collection = storedCollection(operation.catalog, namespace);
    const stats = collection ? storageStats(collection, args) : NOTHING_STORED.with('scaleFactor', args.scale ?? 1);
    return new DocBuilder().add('ns', namespace.full).addAll(stats).build();
  },
});

export const dbStats = defineCommand({
  name: 'dbStats',
  aliases: ['dbstats'],
  lenient: true,
  fields: { scale: field.integerIn(1), freeStorage: field.flag },
  run({ scale = 1, freeStorage }, { catalog, db }) {
    const collections = catalog.collectionsIn(db);
    const indexes = collections.flatMap(separateIndexes);
    const objects = total(collections, ({ count }) => count);
    const dataBytes = total(collections, ({ dataSize }) => dataSize);
    const [storageBytes, indexBytes] = [total(collections, storageSize), total(indexes, indexSize)];
    const scaled = (bytes: number): Double => new Double(bytes / scale);
    const free = freeStorage ? scaled(0) : undefined;
    const exists = collections.length > 0;
    return Doc.of({
      db,
      collections: BigInt(collections.length),
      views: BigInt(catalog.viewsIn(db).length + collections.filter(({ settings }) => settings.timeSeries).length),
      objects: BigInt(objects),
      avgObjSize: new Double(objects && dataBytes / objects),
      dataSize: scaled(dataBytes),
      storageSize: scaled(storageBytes),
      freeStorageSize: free,
      indexes: BigInt(indexes.length),
      indexSize: scaled(indexBytes),
      indexFreeStorageSize: free,
      totalSize: scaled(storageBytes + indexBytes),
      totalFreeStorageSize: free,
      scaleFactor: scale < 2 ** 63 ? BigInt(scale) : INT64_MAX,
      // Memory is the file system.
      fsUsedSize: scaled(exists ? process.memoryUsage.rss() : 0),
      fsTotalSize: scaled(exists ? totalmem() : 0),
    });
  },
});

function indexStartingWith({ indexes }: Collection, pattern: Doc): OrderedIndex {
  const fits = ({ definition: { keyPattern, sparse, partialFilter }, arrayPaths }: OrderedIndex): boolean =>
    !sparse &&
    !partialFilter &&
    arrayPaths.size === 0 &&
    pattern.keys.every(
      (path, i) => keyPattern.keys[i] === path && valuesEqual(keyPattern.valueAt(i), pattern.valueAt(i)),
    );
  return indexes.find(fits) ?? fail(Code.OperationFailed, "Couldn't find valid index containing key pattern");
}

/** From `min` up to but without `max`. */
function* documentsBetween(collection: Collection, pattern: Doc | undefined, min: Doc, max: Doc): Generator<Doc> {
  const index = indexStartingWith(collection, pattern ?? Doc.fromEntries(min.keys.map((path) => [path, 1])));
  const { columns } = index.definition;
  if (Math.max(min.size, max.size) > columns.length) fail(Code.BadValue, 'A bound has more fields than the index');
  const end = edgeOf(columns, max.values(), -1);
  for (const entry of index.entries.keys(edgeOf(columns, min.values(), -1))) {
    if (index.compareKeys(entry, end) >= 0) return;
    yield collection.records.get(recordIdIn(entry))!;
  }
}

interface Tally {
  size: number;
  count: number;
  stopped: boolean;
}

function* tally(docs: Iterable<Doc>, sizeOf: (doc: Doc) => number, maxSize = 0, maxObjects = 0): Work<Tally> {
  const sum = { size: 0, count: 0, stopped: false };
  for (const doc of docs) {
    sum.size += sizeOf(doc);
    if (++sum.count % SLICE_LENGTH === 0) yield PAUSE;
    sum.stopped = (maxSize > 0 && sum.size > maxSize) || (maxObjects > 0 && sum.count > maxObjects);
    if (sum.stopped) break;
  }
  return sum;
}

export const dataSize = defineCommand({
  name: 'dataSize',
  aliases: ['datasize'],
  fields: {
    keyPattern: field.document,
    min: field.document,
    max: field.document,
    estimate: field.flag,
    maxSize: field.integer,
    maxObjects: field.integer,
  },
  async run({ keyPattern, min = Doc.EMPTY, max = Doc.EMPTY, estimate = false, maxSize, maxObjects }, operation) {
    const started = monotonicNow();
    const namespace = Namespace.parse(field.string(operation.request.valueAt(0), 'dataSize'));
    if ((min.size === 0) !== (max.size === 0)) fail(Code.BadValue, 'Only one of min or max specified');
    if (operation.catalog.ownerOfBuckets(namespace) === namespace && operation.catalog.isViewLike(namespace))
      refuseView(namespace);
    const collection = storedCollection(operation.catalog, namespace)?.fork();
    if (!collection?.count) return Doc.of({ size: 0n, numObjects: 0n, millis: 0n });
    const docs = min.size === 0 ? collection.records.values() : documentsBetween(collection, keyPattern, min, max);
    const average = Math.floor(collection.dataSize / collection.count);
    const sum = await operation.complete(tally(docs, estimate ? () => average : bsonSize, maxSize, maxObjects));
    return Doc.of({
      size: BigInt(sum.size),
      numObjects: BigInt(sum.count),
      millis: BigInt(Math.floor(monotonicNow() - started)),
      estimate,
      maxReached: sum.stopped || undefined,
    });
  },
});
