import { field, readingNull, required, strictBoolean } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, fail, getNested, isNumeric, toNumber } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import { cursorReply } from '../cursor-reply.ts';
import { explainPipeline } from '../explain/pipeline.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { preparePipeline } from './prepare.ts';
import type { PreparedPipeline } from './prepare.ts';

const UUID_WITHOUT_COLLECTION = 4928901;

/** What the cursor of `{ aggregate: 1 }` gives as its collection. */
const NO_COLLECTION = '$cmd.aggregate';

/** A collection's name, or `undefined` for 1. */
const target: Field<string | undefined> = readingNull((value, where) => {
  if (!isNumeric(value)) return collectionName(value, where);
  if (toNumber(value) !== 1) fail(Code.BadValue, "The 'aggregate' field must be a collection name or 1");
  return undefined;
});

const FIELDS = {
  aggregate: target,
  pipeline: required(readingNull(field.array)),
  cursor: field.struct({ batchSize: field.integerIn(0) }),
  explain: strictBoolean,
  allowDiskUse: strictBoolean,
  bypassDocumentValidation: field.flag,
  collation: field.document,
  hint: indexHint,
  let: field.document,
  collectionUUID: field.uuid,
};

export function prepareAggregate(args: Parsed<typeof FIELDS>, operation: Operation): PreparedPipeline {
  if (args.aggregate !== undefined) {
    checkCollectionUuid(operation, operation.namespace(args.aggregate), args.collectionUUID);
  } else if (args.collectionUUID !== undefined) {
    fail(UUID_WITHOUT_COLLECTION, 'collectionUUID is not supported with { aggregate: 1 }');
  }
  const prepared = preparePipeline(operation, { db: operation.db, collection: args.aggregate }, args.pipeline, args);
  const level = getNested(operation.request, ['readConcern', 'level']);
  for (const { name, traits } of prepared.pipeline.steps) {
    if (traits.refusedReadConcerns?.some((refused) => refused === level)) {
      fail(Code.InvalidOptions, `${name} cannot run with the read concern level '${String(level)}'`);
    }
  }
  return prepared;
}

export const aggregate = defineCommand({
  name: 'aggregate',
  stable: true,
  unstableFields: ['explain'],
  reads: true,
  writes: true,
  allowedInTransaction: true,
  fields: FIELDS,
  run(args, operation) {
    if (args.explain && operation.generic.writeConcern !== undefined) {
      fail(Code.FailedToParse, "Aggregation explain does not support the 'writeConcern' option");
    }
    if (args.explain === undefined && args.cursor === undefined) {
      fail(Code.FailedToParse, "The 'cursor' option is required, except for aggregate with the explain argument");
    }
    if (args.explain && operation.apiStrict) fail(Code.APIStrictError, "The 'explain' option is not in API Version 1");
    operation.stats.explaining = args.explain === true;
    const prepared = prepareAggregate(args, operation);
    if (args.explain) return explainPipeline(operation, prepared, 'queryPlanner');
    const namespace = new Namespace(operation.db, args.aggregate ?? NO_COLLECTION);
    const batchSize = args.cursor?.batchSize;
    return cursorReply(operation, prepared.run(), { namespace, batchSize, looksAhead: true });
  },
});
