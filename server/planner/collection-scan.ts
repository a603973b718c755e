import { PAUSE, Pacer, SLICE_LENGTH } from '../language/stream.ts';
import type { Stream } from '../language/stream.ts';
import type { Collection } from '../storage/collection.ts';
import type { RecordId } from '../storage/ordered-index.ts';
import { Code, fail } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import type { QueryStats } from './stats.ts';

/** Small, since many queries stop at their first match. */
const FIRST_READ_AHEAD = 16;

export function checkNotDropped(collection: Collection): void {
  if (collection.dropped) fail(Code.QueryPlanKilled, `collection dropped: ${collection.namespace.full}`);
}

/** A reader of a capped collection cannot go on once the document that it read last has been evicted. */
function checkPosition(collection: Collection, last: RecordId): void {
  checkNotDropped(collection);
  if (last > 0 && last <= collection.evictedThrough) positionLost();
}

export function positionLost(): never {
  return fail(Code.CappedPositionLost, 'CollectionScan died due to position in capped collection being deleted.');
}

function readAhead(collection: Collection, after: RecordId, direction: number, count: number): [RecordId[], Doc[]] {
  const ids: RecordId[] = [];
  const docs: Doc[] = [];
  if (direction > 0) {
    collection.records.forRange(after + 1, Number.MAX_SAFE_INTEGER, true, (id, doc) => {
      ids.push(id);
      return docs.push(doc) === count ? { break: count } : undefined;
    });
  } else {
    for (const [id, doc] of collection.records.entriesReversed(after, undefined, true)) {
      ids.push(id);
      if (docs.push(doc) === count) break;
    }
  }
  return [ids, docs];
}

/** Reads in record order. Like a MongoDB cursor, it sees the writes made while it is suspended. */
export function* scanCollection(
  collection: Collection,
  matches: (doc: Doc) => boolean,
  direction: number,
  stats: QueryStats,
): Stream {
  let position = direction > 0 ? 0 : Number.MAX_SAFE_INTEGER;
  const pacer = new Pacer();
  for (let count = FIRST_READ_AHEAD; ; count = Math.min(count * 4, SLICE_LENGTH)) {
    checkPosition(collection, position);
    const version = collection.version;
    const [ids, docs] = readAhead(collection, position, direction, count);
    if (ids.length === 0) return;
    for (let i = 0; i < ids.length; i++) {
      if (pacer.isDue()) yield PAUSE;
      let doc: Doc | undefined = docs[i];
      if (collection.version !== version) {
        checkPosition(collection, ids[i - 1] ?? position);
        doc = collection.records.get(ids[i]);
        if (doc === undefined) continue;
      }
      stats.docsExamined++;
      if (matches(doc)) yield doc;
    }
    position = ids[ids.length - 1];
  }
}
