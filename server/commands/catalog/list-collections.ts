import { field } from '../../language/fields.ts';
import { compileFilter } from '../../language/match/index.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { contextOf } from '../crud/query.ts';
import { cursorReply } from '../cursor-reply.ts';
import type { Operation } from '../operation.ts';

export function listingFilter(operation: Operation, filter = Doc.EMPTY): (entry: Doc) => boolean {
  const { matches } = compileFilter(filter, contextOf(operation, undefined, { timeless: true }));
  return (entry) => matches(entry);
}

function collectionEntry({ namespace, settings, uuid, indexes }: Collection): Doc {
  return Doc.of({
    name: namespace.collection,
    type: 'collection',
    options: settings.options,
    info: Doc.of({ readOnly: false, uuid }),
    idIndex: indexes[0].definition.spec,
  });
}

const FIELDS = {
  filter: field.document,
  nameOnly: field.boolean,
  authorizedCollections: field.boolean,
  cursor: field.struct({ batchSize: field.integerIn(0) }),
};

export const listCollections = defineCommand({
  name: 'listCollections',
  fields: FIELDS,
  run({ filter, nameOnly, cursor }, operation) {
    const entries = operation.catalog
      .collectionsIn(operation.db)
      .map(collectionEntry)
      .map((entry) => (nameOnly ? Doc.of({ name: entry.get('name'), type: entry.get('type') }) : entry))
      .filter(listingFilter(operation, filter));
    const namespace = new Namespace(operation.db, '$cmd.listCollections');
    return cursorReply(operation, entries, { namespace, batchSize: cursor?.batchSize ?? Infinity, looksAhead: true });
  },
});
