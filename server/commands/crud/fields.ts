// Declared fields that several of these commands have.
import { field } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import type { UpdateSpec } from '../../language/update/index.ts';
import { Code, Doc, fail, isArray, notImplemented } from '../../values/index.ts';

/** For what only the members of a cluster and encrypting drivers send. */
export const unsupported: Field<never> = (_value, where) => notImplemented(`the field '${where}'`);

export const documents = field.arrayOf(field.document);

export const updateSpec: Field<UpdateSpec> = (value, where) => {
  if (isArray(value)) return documents(value, where);
  return value instanceof Doc
    ? value
    : fail(Code.FailedToParse, 'Update argument must be either an object or an array');
};

/** What every command that writes documents takes. */
export const WRITE_FIELDS = {
  bypassDocumentValidation: field.flag,
  bypassEmptyTsReplacement: field.boolean,
  stmtId: unsupported,
  encryptionInformation: unsupported,
};

/** What `insert`, `update` and `delete` take beside their statements. */
export const BATCH_FIELDS = {
  ...WRITE_FIELDS,
  ordered: field.boolean,
  collectionUUID: field.uuid,
  stmtIds: unsupported,
};
