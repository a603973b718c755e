import { field } from '../../language/fields.ts';
import { compileFilter } from '../../language/match/index.ts';
import { compileSort } from '../../language/sort/index.ts';
import { planQuery } from '../../planner/plan.ts';
import { Doc, notImplemented } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { cursorReply } from '../cursor-reply.ts';
import { collectionName, indexHint } from '../generic-fields.ts';

export const find = defineCommand({
  name: 'find',
  reads: true,
  allowedInTransaction: true,
  fields: {
    find: collectionName,
    filter: field.document,
    projection: field.document,
    sort: field.document,
    skip: field.integerIn(0),
    limit: field.integerIn(0),
    batchSize: field.integerIn(0),
    singleBatch: field.boolean,
    noCursorTimeout: field.boolean,
    hint: indexHint,
    min: field.document,
    max: field.document,
    collation: field.document,
    let: field.document,
  },
  run(args, operation) {
    const namespace = operation.namespace(args.find);
    const collection = operation.catalog.collection(namespace);
    const context = operation.queryContext(collection, args.collation, args.let);
    const filter = compileFilter(args.filter ?? Doc.EMPTY, context, { where: true, text: true, near: true });
    if (args.projection?.size) notImplemented('projection');
    const natural = args.sort?.has('$natural');
    const sort = args.sort?.size && !natural ? compileSort(args.sort, context) : undefined;
    const { skip, min, max, batchSize, singleBatch, noCursorTimeout: noTimeout } = args;
    const limit = args.limit || undefined;
    const hint = natural ? args.sort : args.hint;
    const found = planQuery({
      collection,
      context,
      filter,
      sort,
      skip,
      limit,
      hint,
      min,
      max,
      stats: operation.stats,
    }).run();
    return cursorReply(operation, found, { namespace, limit, batchSize, singleBatch, noTimeout });
  },
});
