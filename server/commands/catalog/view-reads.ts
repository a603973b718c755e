// `find`, `count` and `distinct` read a view as the pipeline that says the same, with a pipeline's rules.
import { searchesText } from '../../language/match/text-operator.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, fail, narrowestInteger } from '../../values/index.ts';
import type { Binary } from '../../values/index.ts';
import { preparePipeline } from '../aggregate/prepare.ts';
import type { PreparedPipeline } from '../aggregate/prepare.ts';
import type { AggregationOptions } from '../aggregate/host.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import type { Operation } from '../operation.ts';
import { checkTailing } from './tailing.ts';

const CURSOR_FLAGS = ['returnKey', 'showRecordId', 'tailable', 'noCursorTimeout', 'allowPartialResults'] as const;

export interface ViewRead extends AggregationOptions, Partial<Record<(typeof CURSOR_FLAGS)[number], boolean>> {
  readonly filter?: Doc;
  readonly sort?: Doc;
  readonly skip?: number;
  readonly limit?: number;
  readonly projection?: Doc;
  readonly min?: Doc;
  readonly max?: Doc;
  readonly singleBatch?: boolean;
  readonly collectionUUID?: Binary;
  readonly awaitData?: boolean;
  /** A `count` leaves `$text` to the pipeline. The others look for a text index on the view itself. */
  readonly counts?: true;
}

function checkExpressible(read: ViewRead): void {
  checkTailing(read, undefined);
  if (!read.counts && searchesText(read.filter)) fail(Code.IndexNotFound, 'text index required for $text query');
  const option =
    CURSOR_FLAGS.find((name) => read[name]) ??
    (['min', 'max'] as const).find((name) => read[name]?.size) ??
    (read.singleBatch && read.limit !== 1 ? 'singleBatch' : undefined);
  if (option !== undefined) fail(Code.InvalidPipelineOperator, `Option ${option} not supported in aggregation.`);
}

const count = (given = 0): number | bigint | undefined =>
  given === 0 ? undefined : narrowestInteger(Math.min(given, Number.MAX_SAFE_INTEGER));

/** Nothing, unless the namespace is a view or a time series collection, which MongoDB reads as one. */
export function planViewRead(operation: Operation, namespace: Namespace, read: ViewRead): PreparedPipeline | undefined {
  if (!operation.catalog.isViewLike(namespace)) return undefined;
  checkCollectionUuid(operation, namespace, read.collectionUUID);
  checkExpressible(read);
  const { filter, sort, projection } = read;
  const natural = sort?.has('$natural') ? sort : undefined;
  const stages = Doc.of({
    $match: filter?.size ? filter : undefined,
    $sort: sort?.size && natural === undefined ? sort : undefined,
    $skip: count(read.skip),
    $limit: count(read.limit),
    $project: projection?.size ? projection : undefined,
  });
  const specs = stages.entries().map((stage) => Doc.fromEntries([stage]));
  return preparePipeline(operation, namespace, specs, { ...read, hint: natural ?? read.hint });
}
