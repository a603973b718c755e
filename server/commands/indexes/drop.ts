import { field, readingNull, required, wrongType } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { ID_INDEX_NAME } from '../../storage/index-definition.ts';
import { Code, Doc, fail, isArray } from '../../values/index.ts';
import { checkIndexDroppable, indexCount } from '../catalog/index-rules.ts';
import { recordIndexes } from '../changes.ts';
import { defineCommand } from '../command.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import { collectionName } from '../generic-fields.ts';
import { collectionToAlter, definitionsOf, indexNamed } from './target.ts';

const indexChoice: Field<readonly (string | Doc)[]> = (value, where) => {
  if (typeof value === 'string' || value instanceof Doc) return [value];
  return isArray(value)
    ? field.arrayOf(field.string)(value, where)
    : wrongType(value, where, 'string, array or object');
};

export const dropIndexes = defineCommand({
  name: 'dropIndexes',
  stable: true,
  aliases: ['deleteIndexes'],
  writes: true,
  fields: { index: required(readingNull(indexChoice)), collectionUUID: field.uuid },
  run({ index: choice, collectionUUID }, operation) {
    // The name is read by position, since the command has two spellings.
    const name = collectionName(operation.request.valueAt(0), 'dropIndexes');
    const namespace = operation.namespace(name);
    checkCollectionUuid(operation, namespace, collectionUUID);
    const collection = collectionToAlter(operation, namespace);
    const all = definitionsOf(collection);
    const nIndexesWas = indexCount(collection);
    const everything = choice.length === 1 && choice[0] === '*';
    const doomed = everything
      ? all.filter((index) => index.name !== (collection.settings.clustered ?? ID_INDEX_NAME))
      : [...new Set(choice)].map((which) => {
          const index = indexNamed(collection, which);
          checkIndexDroppable(collection, index);
          return index.name === ID_INDEX_NAME ? fail(Code.InvalidOptions, 'cannot drop _id index') : index;
        });
    for (const index of doomed) collection.removeIndex(index.name);
    recordIndexes(operation, 'dropIndexes', collection, doomed);
    return Doc.of({ nIndexesWas, msg: everything ? 'non-_id indexes dropped for collection' : undefined });
  },
});
