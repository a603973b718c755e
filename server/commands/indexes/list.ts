import { field } from '../../language/fields.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { cursorReply } from '../cursor-reply.ts';
import { collectionName } from '../generic-fields.ts';
import { definitionsOf } from './target.ts';

const FIELDS = {
  listIndexes: collectionName,
  cursor: field.struct({ batchSize: field.integerIn(0) }),
  includeBuildUUIDs: field.flag,
  includeIndexBuildInfo: field.flag,
};

export const listIndexes = defineCommand({
  name: 'listIndexes',
  stable: true,
  fields: FIELDS,
  run(args, operation) {
    const namespace = operation.namespace(args.listIndexes);
    if (args.includeBuildUUIDs && args.includeIndexBuildInfo) {
      fail(Code.InvalidOptions, 'includeBuildUUIDs and includeIndexBuildInfo cannot both be true');
    }
    if (operation.catalog.view(namespace)) refuseView(namespace);
    const collection =
      operation.catalog.collection(operation.catalog.ownerOfBuckets(namespace)) ??
      fail(Code.NamespaceNotFound, `ns does not exist: ${namespace.full}`);
    // No build is ever seen in progress, so neither option has anything to add to a specification.
    const specs = definitionsOf(collection).map(({ spec }) => (args.includeIndexBuildInfo ? Doc.of({ spec }) : spec));
    return cursorReply(operation, specs, { namespace, batchSize: args.cursor?.batchSize });
  },
});
