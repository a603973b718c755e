// The `expireAfterSeconds` of a clustered or a time series collection.
import type { Collection } from '../../storage/collection.ts';
import type { RecordId } from '../../storage/ordered-index.ts';
import { bucketsOf } from '../../storage/time-series.ts';

export function lifetimeOf({ settings }: Collection): number | undefined {
  const seconds = settings.options.get('expireAfterSeconds');
  return seconds === undefined ? undefined : Number(seconds);
}

/** A bucket goes whole, once the last moment that it could hold has expired. */
export function expiredMeasurements({ records, settings }: Collection, cutoff: number): RecordId[] {
  return bucketsOf(records, settings.timeSeries!).flatMap(({ end, recordIds }) => (end <= cutoff ? recordIds : []));
}
