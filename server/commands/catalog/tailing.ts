// Tailable cursors on capped collections.
import { nearOf } from '../../language/match/geo-operators.ts';
import type { Filter } from '../../language/match/index.ts';
import { hasText } from '../../language/match/text-operator.ts';
import { PAUSE, SLICE_LENGTH, sliceStream } from '../../language/stream.ts';
import type { Stream } from '../../language/stream.ts';
import { checkNotDropped, positionLost } from '../../planner/collection-scan.ts';
import { naturalDirection } from '../../planner/hint.ts';
import type { Query, StoredQuery } from '../../planner/query.ts';
import { Tail } from '../../sessions/tail.ts';
import type { Collection } from '../../storage/collection.ts';
import type { RecordId } from '../../storage/ordered-index.ts';
import { Code, fail, valuesEqual } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

export interface Tailing {
  readonly tailable?: boolean;
  readonly awaitData?: boolean;
  readonly singleBatch?: boolean;
  readonly sort?: Doc;
}

export function checkTailing(
  { tailable, awaitData, singleBatch, sort }: Tailing,
  collection: Collection | undefined,
): void {
  if (awaitData && !tailable) fail(Code.FailedToParse, "Cannot set 'awaitData' without also setting 'tailable'");
  if (!tailable) return;
  if (sort?.size && !valuesEqual(sort.get('$natural'), 1)) {
    fail(Code.BadValue, 'cannot use tailable option with a sort other than {$natural: 1}');
  }
  if (singleBatch) fail(Code.BadValue, "cannot use tailable option with the 'singleBatch' option");
  if (collection !== undefined && !collection.settings.capped) {
    fail(Code.BadValue, 'tailable cursor requested on non capped collection');
  }
}

/** A tailable cursor reads in insertion order, and these operators need an index. */
export function checkTailableFilter({ root }: Filter): void {
  if (hasText(root)) fail(Code.BadValue, 'A tailable cursor cannot use $text');
  if (nearOf(root)) fail(Code.BadValue, 'A tailable cursor cannot use $near');
}

/** It ends only if it finds the collection empty, and so has no place to wait at. */
function* follow(query: StoredQuery, tail: Tail): Stream {
  const { collection, filter, stats } = query;
  const forward = naturalDirection(query) !== -1;
  let position: RecordId | undefined;
  for (let steps = 1; ; steps++) {
    checkNotDropped(collection);
    const { records } = collection;
    if (position !== undefined && !records.has(position)) positionLost();
    const next = records.next(position, forward ? 1 : -1);
    if (next === undefined) {
      if (position === undefined) return;
      yield tail.idle();
      continue;
    }
    position = next[0];
    stats.docsExamined++;
    if (filter.matches(next[1])) yield next[1];
    if (steps % SLICE_LENGTH === 0) yield PAUSE;
  }
}

/** Past its limit, a tailable cursor stays open and gives nothing. */
function* followWithin(query: StoredQuery, tail: Tail): Stream {
  const { collection, skip = 0, limit = Infinity } = query;
  const empty = collection.count === 0;
  yield* sliceStream(follow(query, tail), skip, limit);
  if (empty) return;
  for (;;) {
    checkNotDropped(collection);
    yield tail.idle();
  }
}

/** The documents of a tailable `find`. It makes the command's cursor tailable. */
export function tailCollection(operation: Operation, query: Query, awaitData = false): Stream {
  if (query.collection === undefined) return [];
  operation.tail = new Tail(operation.engine.changes.grew, awaitData);
  return followWithin(query as StoredQuery, operation.tail);
}
