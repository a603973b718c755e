/*
 * MongoDB packs the measurements of a time series collection into buckets, each for one value of the
 * meta field and one span of time. Here they are plain records, with no `_id` index. Buckets are worked
 * out only for what a client can see of them: the natural order, and which measurements expire together.
 */
import { Code, DateTime, Doc, DocBuilder, ValueMap, fail, isArray } from '../values/index.ts';
import type { Value } from '../values/index.ts';
import type { RecordId, Records } from './records.ts';

export interface Bucketing {
  readonly spanSeconds: number;
  readonly roundingSeconds: number;
}

export interface TimeSeries extends Bucketing {
  readonly timeField: string;
  readonly metaField: string | undefined;
}

export const GRANULARITIES = {
  seconds: { spanSeconds: 3600, roundingSeconds: 60 },
  minutes: { spanSeconds: 86_400, roundingSeconds: 3600 },
  hours: { spanSeconds: 2_592_000, roundingSeconds: 86_400 },
} as const;

export type Granularity = keyof typeof GRANULARITIES;

const MAX_BUCKET_LENGTH = 1000;

/** From the `timeseries` option as it is listed. */
export function timeSeriesOf(option: Doc): TimeSeries {
  const granularity = option.get('granularity') as Granularity | undefined;
  const seconds = option.get('bucketMaxSpanSeconds') as number;
  return {
    timeField: option.get('timeField') as string,
    metaField: option.get('metaField') as string | undefined,
    ...(granularity ? GRANULARITIES[granularity] : { spanSeconds: seconds, roundingSeconds: seconds }),
  };
}

function withSortedFields(value: Value): Value {
  if (isArray(value)) return value.map(withSortedFields);
  if (!(value instanceof Doc)) return value;
  const fields = value.entries().sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return Doc.fromEntries(fields.map(([name, item]) => [name, withSortedFields(item)]));
}

/** The document as it reads back: the time first, then the meta field with its names sorted. It is always a new object. */
export function measurementOf(doc: Doc, { timeField, metaField }: TimeSeries): Doc {
  const time = doc.get(timeField);
  if (!(time instanceof DateTime)) {
    fail(Code.BadValue, `'${timeField}' must be present and contain a valid BSON UTC datetime value`);
  }
  const measurement = new DocBuilder().add(timeField, time);
  if (metaField !== undefined && doc.has(metaField)) measurement.add(metaField, withSortedFields(doc.get(metaField)!));
  doc.keys.forEach((name, i) => {
    if (name !== timeField && name !== metaField) measurement.add(name, doc.valueAt(i));
  });
  return measurement.build();
}

export interface Bucket {
  /** Every time in it is before this one, in milliseconds. */
  readonly end: number;
  /** In order of time. */
  readonly recordIds: RecordId[];
}

/** In order of their start. */
export function bucketsOf(records: Records, series: TimeSeries): Bucket[] {
  const timeOf = (doc: Doc): number => Number((doc.valueAt(0) as DateTime).millis);
  const rounding = series.roundingSeconds * 1000;
  const buckets: Bucket[] = [];
  const open = new ValueMap<Bucket>();
  for (const [id, doc] of [...records.entries()].sort(([, a], [, b]) => timeOf(a) - timeOf(b))) {
    const time = timeOf(doc);
    const meta = series.metaField === undefined ? undefined : doc.get(series.metaField);
    const key = meta === undefined ? [] : [meta];
    let bucket = open.get(key);
    if (bucket === undefined || time >= bucket.end || bucket.recordIds.length === MAX_BUCKET_LENGTH) {
      bucket = { end: Math.floor(time / rounding) * rounding + series.spanSeconds * 1000, recordIds: [] };
      open.set(key, bucket);
      buckets.push(bucket);
    }
    bucket.recordIds.push(id);
  }
  return buckets;
}
