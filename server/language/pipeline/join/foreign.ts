// The other collection of $lookup, $graphLookup and $unionWith.
import { Code, Doc, fail, typeName } from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import { field, parseFields } from '../../fields.ts';
import type { PipelineSource } from '../host.ts';
import type { Pipeline, StageContext } from '../stage.ts';

const MAX_NESTING = 20;

export interface Foreign {
  readonly source: PipelineSource;
  readonly pipeline: Pipeline;
}

/** Reads a stage's `from`. */
export function readFrom(from: MaybeValue, stageName: string): string {
  if (typeof from === 'string') return from;
  if (!(from instanceof Doc)) fail(Code.FailedToParse, `${stageName}'s 'from' must be a string, not ${typeName(from)}`);
  parseFields(from, { db: field.string, coll: field.string }, 'from');
  return fail(Code.FailedToParse, `${stageName} cannot read a collection that is given as { db, coll }`);
}

/** Opens a collection of the same database, and compiles the pipeline that runs on it. */
export function openForeign(
  collection: string | undefined,
  specs: readonly Value[],
  outer: StageContext,
  enclosure: 'lookup' | 'unionWith',
): Foreign {
  const [first] = specs;
  if (collection === undefined && !(first instanceof Doc && first.has('$documents'))) {
    fail(Code.FailedToParse, `$${enclosure} needs a collection, or a pipeline that starts with $documents`);
  }
  const within = [...outer.within, enclosure];
  if (within.filter((kind) => kind === 'lookup' || kind === 'unionWith').length > MAX_NESTING) {
    fail(Code.MaxSubPipelineDepthExceeded, `Maximum number of nested sub-pipelines exceeded. Limit is ${MAX_NESTING}`);
  }
  const context = { ...outer, within, namespace: { db: outer.namespace.db, collection }, requireMetadata: undefined };
  return { source: outer.host.open(context), pipeline: outer.compilePipeline(specs, context) };
}
