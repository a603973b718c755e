// TTL indexes: deleting the documents that are due.
import { MAX_TIMER_MS, setTimeout } from '../../../driver/wire/timers.ts';
import { bracketOf } from '../../planner/bounds/intervals.ts';
import { edgeOf } from '../../planner/nodes/key-range.ts';
import { Blocked } from '../../sessions/transactions.ts';
import type { Collection } from '../../storage/collection.ts';
import { ORDINARY_KIND } from '../../storage/index-definition.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import type { OrderedIndex, RecordId } from '../../storage/ordered-index.ts';
import { DateTime, INT64_MIN, ServerError, Type } from '../../values/index.ts';
import { expiredMeasurements, lifetimeOf } from '../catalog/expiry.ts';
import type { Engine } from '../engine.ts';
import { internalOperation } from '../operation.ts';
import { deleteDocument } from '../writes.ts';

/** MongoDB accepts the option on other kinds of index, and expires nothing by them. */
const expires = ({ definition }: OrderedIndex): boolean =>
  definition.expireAfterSeconds !== undefined && definition.kind === ORDINARY_KIND;

function expiringCollections({ catalog }: Engine): Collection[] {
  return catalog
    .allCollections()
    .filter((collection) => collection.indexes.some(expires) || lifetimeOf(collection) !== undefined);
}

function datedUpTo({ definition: { columns }, entries }: OrderedIndex, cutoff: number): RecordId[] {
  const dates = [bracketOf(Type.Date).low, new DateTime(Math.max(cutoff, Number(INT64_MIN)))];
  const [first, last] = columns[0].direction > 0 ? dates : dates.reverse();
  return entries.getRange(edgeOf(columns, [first], -1), edgeOf(columns, [last], 1)).map(([entry]) => recordIdIn(entry));
}

function dueRecords(collection: Collection, now: number): RecordId[] {
  const cutoff = (seconds: number): number => Math.floor(now) - seconds * 1000;
  const { indexes, settings } = collection;
  const due = indexes
    .filter(expires)
    .flatMap((index) => datedUpTo(index, cutoff(index.definition.expireAfterSeconds!)));
  const lifetime = lifetimeOf(collection);
  if (lifetime === undefined) return due;
  const own = cutoff(lifetime);
  return due.concat(settings.timeSeries ? expiredMeasurements(collection, own) : datedUpTo(indexes[0], own));
}

/** Deletes every document that is due by the server's clock, and says how many that was. */
export function expireDocuments(engine: Engine): number {
  if (!engine.parameters.ttlMonitorEnabled || engine.writeGate.lockCount > 0) return 0;
  let deleted = 0;
  for (const collection of expiringCollections(engine)) {
    const operation = internalOperation(engine, collection.namespace.db);
    const due = new Set(dueRecords(collection, engine.clock.now()));
    for (const id of due) {
      try {
        deleteDocument(operation, collection, collection.records.get(id)!);
        deleted++;
      } catch (error) {
        // A document that an open transaction has written waits for the next pass.
        if (!(error instanceof Blocked || error instanceof ServerError)) throw error;
      }
    }
  }
  return deleted;
}

/** Starts the passes, which go on for as long as there is a TTL index. Call it whenever one may have appeared. */
export function watchExpiry(engine: Engine): void {
  engine.expiryTimer ??= setTimeout(
    () => {
      engine.expiryTimer = undefined;
      expireDocuments(engine);
      // An open transaction may yet commit one.
      if (expiringCollections(engine).length > 0 || engine.transactions.open.size > 0) watchExpiry(engine);
    },
    Math.min(engine.parameters.ttlMonitorSleepSecs * 1000, MAX_TIMER_MS),
  ).unref();
}
