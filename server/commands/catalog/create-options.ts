// The options of `create`: each alone, and then in combination.
import { parseCollation } from '../../language/collation.ts';
import { field, readingNull, required } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { ID_INDEX_NAME } from '../../storage/index-definition.ts';
import { defineIndex } from '../../storage/indexes/define.ts';
import { Code, Doc, fail, notImplemented, valuesEqual } from '../../values/index.ts';
import type { Collator } from '../../values/index.ts';
import type { Operation } from '../operation.ts';
import { encryptedFields, refuseEncryption } from './encrypted-fields.ts';
import { ID_KEY } from './index-rules.ts';
import { MODIFIABLE_FIELDS, cappedMax, cappedSize } from './option-fields.ts';
import { checkedLifetime, invalidOptions, refuseOptions } from './option-fields.ts';
import { indexOptionDefaults, storageEngine } from './storage-engine.ts';
import { timeSeriesOption } from './time-series-options.ts';

const CLUSTERED_NOT_UNIQUE = 5979700;
const CLUSTERED_WITHOUT_KEY = 5979703;
const CLUSTERED_VERSION = 5979704;
const CLUSTERED_VIEW = 6026500;
const CLUSTERED_WITH_SIZE = 6049200;
const CLUSTERED_CAPPED_WITHOUT_EXPIRY = 6049201;
const CLUSTERED_WITH_MAX = 6049204;

const clusteredSpec = field.struct({
  key: required(field.document),
  unique: required(field.flag),
  name: field.string,
  v: field.int32,
});

/** In its listed form, which is empty for `false`. */
const clusteredIndex: Field<Doc> = readingNull((value, where) => {
  if (!(value instanceof Doc)) {
    return field.flag(value, where) ? fail(CLUSTERED_WITHOUT_KEY, `${where} needs a key and 'unique'`) : Doc.EMPTY;
  }
  const { key, unique, name = ID_INDEX_NAME, v = 2 } = clusteredSpec(value, where);
  if (!unique) fail(CLUSTERED_NOT_UNIQUE, "The clusteredIndex option requires 'unique: true'");
  if (!valuesEqual(key, ID_KEY)) fail(Code.InvalidIndexSpecificationOption, 'A clustered index must be on { _id: 1 }');
  if (v !== 2) fail(CLUSTERED_VERSION, 'The only version of a clustered index is 2');
  return Doc.of({ v, key, name, unique });
});

const collation: Field<Collator | undefined> = (value, where) => {
  const spec = field.document(value, where);
  if (spec.size === 0) fail(Code.IDLFailedToParse, `BSON field '${where}.locale' is missing but a required field`);
  return parseCollation(spec);
};

export const CREATE_OPTIONS = {
  ...MODIFIABLE_FIELDS,
  capped: field.flag,
  size: cappedSize,
  max: cappedMax,
  collation,
  clusteredIndex,
  timeseries: timeSeriesOption,
  expireAfterSeconds: field.integer,
  idIndex: field.document,
  storageEngine,
  indexOptionDefaults,
  encryptedFields,
};

export type CreateOptions = Parsed<typeof CREATE_OPTIONS>;

function checkClustered(options: CreateOptions): void {
  if (options.size !== undefined) fail(CLUSTERED_WITH_SIZE, "A clustered collection cannot have a 'size'");
  if (options.max !== undefined) fail(CLUSTERED_WITH_MAX, "A clustered collection cannot have a 'max'");
  if (!options.clusteredIndex?.size) return;
  if (options.viewOn !== undefined) fail(CLUSTERED_VIEW, 'A view cannot be clustered');
  refuseOptions(options, ['timeseries', 'idIndex'], 'a clustered collection');
  if (!options.capped) return;
  if (options.expireAfterSeconds !== undefined) notImplemented('collections that are both clustered and capped');
  fail(CLUSTERED_CAPPED_WITHOUT_EXPIRY, "A clustered capped collection needs 'expireAfterSeconds'");
}

export function checkCombination(options: CreateOptions): void {
  const { capped, viewOn, timeseries, idIndex } = options;
  if (options.encryptedFields !== undefined) refuseEncryption(options.encryptedFields, options);
  if (options.clusteredIndex !== undefined) checkClustered(options);
  if (capped && options.size === undefined) invalidOptions("the 'size' field is required when 'capped' is true");
  if (!capped) refuseOptions(options, ['size', 'max'], 'a collection that is not capped');
  if (viewOn === undefined) refuseOptions(options, ['pipeline'], "a collection: it needs 'viewOn'");
  else refuseOptions(options, ['timeseries', 'idIndex'], 'a view');
  if (timeseries !== undefined) {
    const refused = ['size', 'idIndex', 'validator', 'validationLevel', 'validationAction'] as const;
    refuseOptions(options, refused, 'a time-series collection');
  } else if (!options.clusteredIndex?.size) {
    refuseOptions(options, ['expireAfterSeconds'], 'a collection that is neither clustered nor time-series');
  }
  if ((viewOn ?? timeseries) !== undefined && options.changeStreamPreAndPostImages?.size) {
    invalidOptions('Neither a view nor a time-series collection has pre- and post-images');
  }
  if (idIndex !== undefined && defineIndex(idIndex, options.collation).name !== ID_INDEX_NAME) {
    fail(Code.BadValue, "The key of 'idIndex' must be { _id: 1 }");
  }
  if (idIndex?.get('name') === '') fail(Code.CannotCreateIndex, 'An index name cannot be empty');
}

/** A collection's options as they are listed. */
export function listedOptions(given: CreateOptions, operation: Operation): Doc {
  const { capped, collation: collator, expireAfterSeconds: seconds } = given;
  const { viewOn: _viewOn, pipeline: _pipeline, idIndex: _idIndex, encryptedFields: _encrypted, ...kept } = given;
  return Doc.of({
    ...kept,
    capped: capped || undefined,
    collation: collator?.spec,
    expireAfterSeconds: seconds === undefined ? undefined : checkedLifetime(seconds, operation),
  });
}
