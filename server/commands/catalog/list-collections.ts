import { field } from '../../language/fields.ts';
import { compileFilter } from '../../language/match/index.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { showsCollection } from '../auth/authorize.ts';
import { defineCommand } from '../command.ts';
import { contextOf } from '../crud/query.ts';
import { cursorReply } from '../cursor-reply.ts';
import type { Operation } from '../operation.ts';
import { listingOf } from './listing.ts';

export function listingFilter(operation: Operation, filter = Doc.EMPTY): (entry: Doc) => boolean {
  const { matches } = compileFilter(filter, contextOf(operation, undefined, { timeless: true }));
  return (entry) => matches(entry);
}

const FIELDS = {
  filter: field.document,
  nameOnly: field.boolean,
  authorizedCollections: field.boolean,
  cursor: field.struct({ batchSize: field.integerIn(0) }),
};

export const listCollections = defineCommand({
  name: 'listCollections',
  stable: true,
  fields: FIELDS,
  run({ filter, nameOnly, authorizedCollections, cursor }, operation) {
    const entries = listingOf(operation.catalog, operation.db)
      .filter((entry) => !authorizedCollections || showsCollection(operation, entry.get('name') as string))
      .map((entry) => (nameOnly ? Doc.of({ name: entry.get('name'), type: entry.get('type') }) : entry))
      .filter(listingFilter(operation, filter));
    const namespace = new Namespace(operation.db, '$cmd.listCollections');
    return cursorReply(operation, entries, { namespace, batchSize: cursor?.batchSize ?? Infinity, looksAhead: true });
  },
});
