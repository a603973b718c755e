import { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { dropCollection } from '../writes.ts';

export const drop = defineCommand({
  name: 'drop',
  writes: true,
  fields: { drop: collectionName },
  run(args, operation) {
    const collection = operation.catalog.collection(operation.namespace(args.drop));
    if (collection === undefined) return Doc.EMPTY;
    dropCollection(operation, collection);
    return Doc.of({ nIndexesWas: collection.indexes.length, ns: collection.namespace.full });
  },
});

export const dropDatabase = defineCommand({
  name: 'dropDatabase',
  writes: true,
  fields: {},
  run(_args, operation) {
    for (const collection of operation.catalog.collectionsIn(operation.db)) dropCollection(operation, collection);
    return Doc.EMPTY;
  },
});
