import { field, readingNull, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, fail, isNumeric, toNumber } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import { batchReplyOf, runBatch } from './batch.ts';
import { BATCH_FIELDS, unsupported } from './fields.ts';
import { planDelete } from './statements.ts';
import type { DeleteStatement } from './statements.ts';

/** What a statement of `bulkWrite` spells the same. */
export const DELETE_OPTIONS = { hint: indexHint, collation: field.document, sampleId: unsupported };

/** MongoDB reads anything but a number as 0. */
const limit = readingNull((value) => {
  const count = isNumeric(value) ? toNumber(value) : 0;
  return count === 0 || count === 1
    ? count
    : fail(Code.FailedToParse, `The limit field in delete objects must be 0 or 1. Got ${count}`);
});

const entry = field.struct({ q: required(field.document), limit: required(limit), ...DELETE_OPTIONS });

const statement: Field<DeleteStatement> = (value, where) => {
  const { q: filter, limit, hint, collation } = entry(value, where);
  return { filter, multi: limit === 0, hint, collation };
};

export const deleteCommand = defineCommand({
  name: 'delete',
  stable: true,
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: { delete: collectionName, deletes: required(field.arrayOf(statement)), let: field.document, ...BATCH_FIELDS },
  async run(args, operation) {
    const target = { namespace: operation.namespace(args.delete).writable(), ...args };
    const outcomes = await runBatch(operation, args.deletes, args.ordered, (one) =>
      planDelete(operation, target, one).run(),
    );
    return batchReplyOf(outcomes, 'delete');
  },
});
