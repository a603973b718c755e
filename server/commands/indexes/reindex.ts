import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { collectionToAlter, definitionsOf } from './target.ts';

export const reIndex = defineCommand({
  name: 'reIndex',
  lenient: true,
  fields: { reIndex: collectionName },
  run(args, operation) {
    const namespace = operation.namespace(args.reIndex);
    if (operation.engine.settings.replicaSet !== undefined) {
      fail(
        Code.IllegalOperation,
        `reIndex is only allowed on a standalone mongod instance. Cannot reIndex '${namespace.full}'`,
      );
    }
    const collection = collectionToAlter(operation, namespace);
    collection.rebuildIndexes();
    const indexes = definitionsOf(collection).map(({ spec }) => spec);
    return Doc.of({ nIndexesWas: indexes.length, nIndexes: indexes.length, indexes });
  },
});
