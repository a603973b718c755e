import { field, readingNull, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { checkStageNames } from '../../language/pipeline/compile.ts';
import { defineCommand } from '../command.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import { batchReplyOf, runBatch } from './batch.ts';
import { BATCH_FIELDS, documents, unsupported, updateSpec } from './fields.ts';
import { planUpdate } from './statements.ts';
import type { UpdateStatement } from './statements.ts';

/** What a statement of `bulkWrite` spells the same. */
export const UPDATE_OPTIONS = {
  multi: field.boolean,
  upsert: field.boolean,
  arrayFilters: documents,
  sort: field.document,
  hint: indexHint,
  collation: field.document,
  upsertSupplied: unsupported,
  sampleId: unsupported,
};

const entry = field.struct({
  q: required(field.document),
  u: required(readingNull(updateSpec)),
  c: field.document,
  ...UPDATE_OPTIONS,
});

const statement: Field<UpdateStatement> = (value, where) => {
  const parsed = entry(value, where);
  return Object.assign(parsed, { filter: parsed.q, update: parsed.u, constants: parsed.c });
};

export const update = defineCommand({
  name: 'update',
  stable: true,
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: { update: collectionName, updates: required(field.arrayOf(statement)), let: field.document, ...BATCH_FIELDS },
  async run(args, operation) {
    for (const { update: spec } of args.updates) if (Array.isArray(spec)) checkStageNames(spec);
    const target = { namespace: operation.namespace(args.update).writable(), ...args };
    const outcomes = await runBatch(operation, args.updates, args.ordered, (one) =>
      planUpdate(operation, target, one).run(),
    );
    return batchReplyOf(outcomes, 'update');
  },
});
