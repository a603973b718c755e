// Queryable Encryption is refused. A configuration that MongoDB would refuse too gets MongoDB's own error first.
import { field, readingNull, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, TYPE_NAMES, compareValues, exactInt64, fail, isArray, notImplemented } from '../../values/index.ts';

const ENCRYPTED_ID = 6316403;
const OVERLAPPING_PATHS = 6338402;
const TYPE_NOT_ENCRYPTABLE = 6338406;
const NOT_A_PLAIN_COLLECTION = 6346401;
const CAPPED_COLLECTION = 6367301;
const EMPTY_RANGE = 6720005;
const TYPE_WITHOUT_RANGES = 6775201;
const TEXT_QUERY_ON_OTHER_TYPE = 9783400;
const QUERY_LENGTHS_CROSS = 9783406;
const NO_QUERY_TYPE = 9783412;
const TOO_MANY_QUERY_TYPES = 9783413;
const QUERY_TYPES_CONFLICT = 9783414;
const NULL_BYTE_IN_PATH = 9867600;

/** What a text query needs, each with the code for its absence. */
const TEXT_SETTINGS = [
  ['strMinQueryLength', 9783402],
  ['strMaxQueryLength', 9783403],
  ['caseSensitive', 9783404],
  ['diacriticSensitive', 9783405],
] as const;

const RANGE_TYPES = ['int', 'long', 'double', 'decimal', 'date'];
const SINGLE_VALUED_TYPES = ['null', 'undefined', 'minKey', 'maxKey'];

function wholeNumberIn(min: number, max?: number): Field<number> {
  return (value, where) => {
    if (exactInt64(field.number(value, where)) === undefined) fail(Code.FailedToParse, `${where} must be whole`);
    return field.integerIn(min, max)(value, where);
  };
}

const query = field.struct({
  queryType: required(field.oneOf('equality', 'range', 'substringPreview', 'suffixPreview', 'prefixPreview')),
  contention: wholeNumberIn(0),
  min: field.any,
  max: field.any,
  sparsity: wholeNumberIn(1, 8),
  precision: wholeNumberIn(0),
  trimFactor: wholeNumberIn(0),
  strMaxLength: wholeNumberIn(1),
  strMinQueryLength: wholeNumberIn(1),
  strMaxQueryLength: wholeNumberIn(1),
  caseSensitive: field.boolean,
  diacriticSensitive: field.boolean,
});

type Query = ReturnType<typeof query>;

const queries = readingNull((value, where) => field.arrayOf(query)(isArray(value) ? value : [value], where));

const encryptedField = field.struct({
  path: required(field.string),
  keyId: required(field.uuid),
  bsonType: field.oneOf(...TYPE_NAMES.values()),
  queries,
});

export const encryptedFields = field.struct({
  fields: required(field.arrayOf(encryptedField)),
  escCollection: field.string,
  ecocCollection: field.string,
  strEncodeVersion: field.int32,
});

function checkQuery(given: Query, bsonType = ''): void {
  const { queryType, min, max } = given;
  if (queryType === 'range') {
    if (!RANGE_TYPES.includes(bsonType)) fail(TYPE_WITHOUT_RANGES, `The type '${bsonType}' has no range queries`);
    if (min !== undefined && max !== undefined && compareValues(min, max) >= 0) {
      fail(EMPTY_RANGE, "'min' must be less than 'max'");
    }
  } else if (queryType !== 'equality') {
    if (bsonType !== 'string') fail(TEXT_QUERY_ON_OTHER_TYPE, `${queryType} needs the type 'string'`);
    for (const [name, code] of TEXT_SETTINGS) if (given[name] === undefined) fail(code, `${queryType} needs ${name}`);
    if (given.strMinQueryLength! > given.strMaxQueryLength!) {
      fail(QUERY_LENGTHS_CROSS, 'strMinQueryLength cannot exceed strMaxQueryLength');
    }
  }
}

function checkField({ path, bsonType, queries: list }: ReturnType<typeof encryptedField>): void {
  if (path.includes('\0')) fail(NULL_BYTE_IN_PATH, 'An encrypted path cannot contain a null byte');
  if (path.split('.', 1)[0] === '_id') fail(ENCRYPTED_ID, 'Neither _id nor a part of it can be encrypted');
  if (list === undefined) {
    if (SINGLE_VALUED_TYPES.includes(bsonType ?? '')) fail(TYPE_NOT_ENCRYPTABLE, `A ${bsonType} cannot be encrypted`);
    return;
  }
  if (list.length === 0) fail(NO_QUERY_TYPE, `'${path}' needs at least one query type`);
  if (list.length > 2) fail(TOO_MANY_QUERY_TYPES, `'${path}' can have at most two query types`);
  const types = list.map(({ queryType }) => queryType);
  if (list.length === 2 && !(types.includes('prefixPreview') && types.includes('suffixPreview'))) {
    fail(QUERY_TYPES_CONFLICT, 'Only prefix and suffix queries can be combined');
  }
  for (const one of list) checkQuery(one, bsonType);
}

export function refuseEncryption(
  { fields }: ReturnType<typeof encryptedFields>,
  others: { readonly capped?: boolean; readonly viewOn?: string; readonly timeseries?: unknown },
): never {
  if (others.capped) fail(CAPPED_COLLECTION, 'A capped collection cannot be encrypted');
  if (others.viewOn ?? others.timeseries) fail(NOT_A_PLAIN_COLLECTION, 'A view or a time series cannot be encrypted');
  fields.forEach(checkField);
  const paths = fields.map(({ path }) => `${path}.`).sort();
  if (paths.some((path, i) => i > 0 && path.startsWith(paths[i - 1])))
    fail(OVERLAPPING_PATHS, 'Encrypted paths overlap');
  return notImplemented('Queryable Encryption (encryptedFields)');
}
