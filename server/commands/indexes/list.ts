import { field } from '../../language/fields.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, Double, fail, isNumeric, toNumber } from '../../values/index.ts';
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

/** A 2d index's limits are listed as doubles, however they were given. */
function listed(spec: Doc): Doc {
  return ['min', 'max'].reduce((shown, name) => {
    const limit = spec.get(name);
    return isNumeric(limit) ? shown.with(name, new Double(toNumber(limit))) : shown;
  }, spec);
}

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
    const specs = definitionsOf(collection).map(({ spec }) =>
      args.includeIndexBuildInfo ? Doc.of({ spec: listed(spec) }) : listed(spec),
    );
    return cursorReply(operation, specs, { namespace, batchSize: args.cursor?.batchSize });
  },
});
