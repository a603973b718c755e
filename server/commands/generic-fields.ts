import { field, required, wrongType } from '../language/fields.ts';
import type { Field, Parsed } from '../language/fields.ts';
import { Code, Doc, INT32_MAX, exactInt64, fail, isNumeric, typeName } from '../values/index.ts';
import { readConcern, readPreference, writeConcern } from './sessions/concern-fields.ts';

const maxTimeMS: Field<number> = (value, where) => {
  if (!isNumeric(value)) return wrongType(value, where, 'number');
  const milliseconds = exactInt64(value) ?? fail(Code.FailedToParse, `${where} must be a whole number`);
  if (milliseconds < 0 || milliseconds > INT32_MAX)
    fail(Code.BadValue, `${milliseconds} value for ${where} is out of range`);
  return Number(milliseconds);
};

export const sessionId = field.struct({ id: required(field.uuid), uid: field.binary });

/** What any command may carry. The executor applies them. */
export const GENERIC_FIELDS = {
  $db: required(field.string),
  maxTimeMS,
  comment: field.any,
  lsid: sessionId,
  txnNumber: field.long,
  autocommit: field.boolean,
  startTransaction: field.boolean,
  readConcern,
  writeConcern,
  $clusterTime: field.document,
  $readPreference: readPreference,
  rawData: field.boolean,
  apiVersion: field.string,
  apiStrict: field.boolean,
  apiDeprecationErrors: field.boolean,
};

export type GenericArguments = Parsed<typeof GENERIC_FIELDS>;

/** For the field that names a command's collection. */
export const collectionName = required(
  Object.assign<Field<string>, { readsNull: true }>(
    (value) =>
      typeof value === 'string'
        ? value
        : fail(Code.InvalidNamespace, `collection name has invalid type ${typeName(value)}`),
    { readsNull: true },
  ),
);

/** An index name or a key pattern. */
export const indexHint: Field<string | Doc> = Object.assign<Field<string | Doc>, { readsNull: true }>(
  (value) =>
    typeof value === 'string' || value instanceof Doc
      ? value
      : fail(Code.FailedToParse, 'Hint must be a string or an object'),
  { readsNull: true },
);
