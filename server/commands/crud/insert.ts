import { required } from '../../language/fields.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { batchReplyOf, runBatch } from './batch.ts';
import { BATCH_FIELDS, documents } from './fields.ts';
import { runInsert } from './statements.ts';

export const insert = defineCommand({
  name: 'insert',
  stable: true,
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: { insert: collectionName, documents: required(documents), ...BATCH_FIELDS },
  async run(args, operation) {
    const target = { ...args, namespace: operation.namespace(args.insert).writable() };
    const outcomes = await runBatch(operation, args.documents, args.ordered, (doc) =>
      runInsert(operation, target, doc),
    );
    return batchReplyOf(outcomes, 'insert');
  },
});
