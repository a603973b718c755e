import { field, readingNull } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { isAlwaysTrue } from '../../language/match/index.ts';
import { lengthOf } from '../../language/stream.ts';
import { planQuery } from '../../planner/plan.ts';
import type { Query } from '../../planner/plan.ts';
import { Code, Doc, INT64_MIN, exactInt64, fail, isNumeric, narrowestInteger } from '../../values/index.ts';
import type { PreparedPipeline } from '../aggregate/prepare.ts';
import { planViewRead } from '../catalog/view-reads.ts';
import { defineCommand } from '../command.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { unsupported } from './fields.ts';
import { compileQuery } from './query.ts';

/** The sign of a limit means nothing here. */
const limit = readingNull((value) => {
  if (!isNumeric(value)) fail(Code.BadValue, 'limit value is not a valid number');
  const whole = exactInt64(value) ?? fail(Code.FailedToParse, 'limit must be a whole number that fits a long');
  return whole === INT64_MIN
    ? fail(Code.BadValue, 'limit value for count cannot be min long')
    : Math.abs(Number(whole));
});

const FIELDS = {
  count: collectionName,
  query: field.document,
  skip: field.integerIn(0),
  limit,
  hint: indexHint,
  collation: field.document,
  /** Old shells send their projection, which cannot change a count. */
  fields: field.any,
  encryptionInformation: unsupported,
};

export function countQuery(args: Parsed<typeof FIELDS>, operation: Operation): Query {
  const collection = operation.catalog.collection(operation.namespace(args.count));
  const query = compileQuery(operation, collection, { ...args, filter: args.query, timeless: true });
  return { ...query, skip: args.skip, limit: args.limit || undefined, reads: [] };
}

export function planViewCount(args: Parsed<typeof FIELDS>, operation: Operation): PreparedPipeline | undefined {
  return planViewRead(operation, operation.namespace(args.count), { ...args, filter: args.query, counts: true });
}

/** The count, if it needs no reading. */
export function storedCount({ collection, filter, hint, skip = 0, limit = Infinity }: Query): number | undefined {
  if (!isAlwaysTrue(filter.root) || hint !== undefined) return undefined;
  return Math.min(limit, Math.max(0, (collection?.count ?? 0) - skip));
}

export const count = defineCommand({
  name: 'count',
  stable: true,
  reads: true,
  fields: FIELDS,
  async run(args, operation) {
    const view = planViewCount(args, operation);
    if (view) return Doc.of({ n: narrowestInteger(await operation.complete(lengthOf(view.run()))) });
    const query = countQuery(args, operation);
    const n = storedCount(query) ?? (await operation.complete(lengthOf(planQuery(query).run())));
    return Doc.of({ n: narrowestInteger(n) });
  },
});
