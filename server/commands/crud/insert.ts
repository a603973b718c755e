import { field, required } from '../../language/fields.ts';
import { SLICE_LENGTH } from '../../language/stream.ts';
import { Code, Doc, DocBuilder, MAX_WRITE_BATCH, ServerError, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { collectionToInsert, insertDocument } from '../writes.ts';

export const insert = defineCommand({
  name: 'insert',
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: {
    insert: collectionName,
    documents: required(field.arrayOf(field.document)),
    ordered: field.boolean,
    bypassDocumentValidation: field.flag,
  },
  async run({ insert: name, documents, ordered = true }, operation) {
    const namespace = operation.namespace(name);
    if (documents.length === 0 || documents.length > MAX_WRITE_BATCH) {
      fail(
        Code.InvalidLength,
        `Write batch sizes must be between 1 and ${MAX_WRITE_BATCH}. Got ${documents.length} operations.`,
      );
    }
    const errors: Doc[] = [];
    let n = 0;
    for (let index = 0; index < documents.length; index++) {
      if (index % SLICE_LENGTH === SLICE_LENGTH - 1) await operation.deadline.pause();
      try {
        insertDocument(operation, collectionToInsert(operation, namespace), documents[index]);
        n++;
      } catch (error) {
        if (!(error instanceof ServerError)) throw error;
        const entry = new DocBuilder().add('index', index).add('code', error.code).add('errmsg', error.message);
        errors.push(entry.addAll(error.details ?? Doc.EMPTY).build());
        if (ordered) break;
      }
    }
    return Doc.of({ n, writeErrors: errors.length > 0 ? errors : undefined });
  },
});
