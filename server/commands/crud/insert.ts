import { required } from '../../language/fields.ts';
import { fillEmptyTimestamps } from '../../language/update/timestamps.ts';
import type { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { collectionToInsert, insertDocument } from '../writes.ts';
import { batchReplyOf, runBatch } from './batch.ts';
import { checkCollectionUuid } from './collection-uuid.ts';
import { BATCH_FIELDS, documents } from './fields.ts';
import type { StatementResult, WriteTarget } from './statements.ts';

const INSERTED: StatementResult = { n: 1 };

export function runInsert(operation: Operation, target: WriteTarget, doc: Doc): StatementResult {
  checkCollectionUuid(operation, target.namespace, target.collectionUUID);
  const filled = target.bypassEmptyTsReplacement ? doc : fillEmptyTimestamps(doc, operation);
  insertDocument(operation, collectionToInsert(operation, target.namespace), filled, target);
  return INSERTED;
}

export const insert = defineCommand({
  name: 'insert',
  stable: true,
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: { insert: collectionName, documents: required(documents), ...BATCH_FIELDS },
  async run(args, operation) {
    const target = { namespace: operation.namespace(args.insert).writable(), ...args };
    const outcomes = await runBatch(operation, args.documents, args.ordered, (doc) =>
      runInsert(operation, target, doc),
    );
    return batchReplyOf(outcomes, 'insert');
  },
});
