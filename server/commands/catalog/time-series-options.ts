import { field, required } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { GRANULARITIES, timeSeriesOf } from '../../storage/time-series.ts';
import type { TimeSeries } from '../../storage/time-series.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { invalidOptions } from './option-fields.ts';

const MAX_BUCKET_SECONDS = 31_536_000;

const BUCKETING_FIELDS = {
  granularity: field.oneOf('seconds', 'minutes', 'hours'),
  bucketRoundingSeconds: field.integerIn(1, MAX_BUCKET_SECONDS),
  bucketMaxSpanSeconds: field.integerIn(1, MAX_BUCKET_SECONDS),
};

type BucketingArguments = Parsed<typeof BUCKETING_FIELDS>;

/** The `timeseries` option as it is listed. */
function listedOption(timeField: string, metaField: string | undefined, given: BucketingArguments): Doc {
  const { bucketRoundingSeconds, bucketMaxSpanSeconds } = given;
  if (given.granularity === undefined && (bucketRoundingSeconds ?? bucketMaxSpanSeconds) !== undefined) {
    if (bucketRoundingSeconds !== bucketMaxSpanSeconds) {
      invalidOptions("'bucketMaxSpanSeconds' and 'bucketRoundingSeconds' must both be given, and be equal");
    }
    return Doc.of({ timeField, metaField, bucketRoundingSeconds, bucketMaxSpanSeconds });
  }
  const { granularity = 'seconds' } = given;
  const { spanSeconds } = GRANULARITIES[granularity];
  if (bucketRoundingSeconds !== undefined || (bucketMaxSpanSeconds ?? spanSeconds) !== spanSeconds) {
    invalidOptions("'granularity' cannot be combined with custom bucketing");
  }
  return Doc.of({ timeField, metaField, granularity, bucketMaxSpanSeconds: spanSeconds });
}

const fieldName: Field<string> = (value, where) => {
  const name = field.string(value, where);
  if (name.includes('\0')) fail(Code.BadValue, `'${where}' cannot contain a null byte`);
  return name.includes('.') ? invalidOptions(`'${where}' must be a top-level field, without a '.'`) : name;
};

const creation = field.struct({ timeField: required(fieldName), metaField: fieldName, ...BUCKETING_FIELDS });

/** For `create` and `$out`. The result is the listed form. */
export const timeSeriesOption: Field<Doc> = (value, where) => {
  const { timeField, metaField, ...bucketing } = creation(value, where);
  if (metaField === '_id' || metaField === timeField) invalidOptions("'metaField' cannot be '_id' or the 'timeField'");
  return listedOption(timeField, metaField, bucketing);
};

export const bucketingChange = field.struct(BUCKETING_FIELDS);

/** The listed option after `collMod`, which can only make buckets coarser. */
export function rebucketed(current: TimeSeries, change: BucketingArguments): Doc {
  const option = listedOption(current.timeField, current.metaField, change);
  const { spanSeconds, roundingSeconds } = timeSeriesOf(option);
  if (spanSeconds < current.spanSeconds || roundingSeconds < current.roundingSeconds) {
    invalidOptions('The buckets of a time series collection can only be made coarser');
  }
  return option;
}
