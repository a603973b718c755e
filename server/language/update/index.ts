// The update language: operators (parse.ts builds their tree, apply.ts walks it), replacements and pipelines.
import { Code, fail, isArray } from '../../values/index.ts';
import type { Doc, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import type { Filter } from '../match/index.ts';
import { compileUpdatePipeline } from '../pipeline/compile.ts';
import { Application } from './apply.ts';
import { describeOperators, diffOfDocuments, toUpdateDescription } from './diff.ts';
import { compileArrayFilters, parseOperators } from './parse.ts';
import type { ParsedOperators } from './parse.ts';
import { checkReplacementNames, replaced } from './replace.ts';
import { fillEmptyTimestamps } from './timestamps.ts';
import { idSeedOf, seedOf } from './seed.ts';

/** Operators, a replacement or a pipeline. */
export type UpdateSpec = Doc | readonly Value[];

export interface UpdateOptions {
  /** What chose the documents. It gives `$` its meaning, and an upsert its first fields. */
  readonly filter: Filter;
  readonly arrayFilters?: readonly Doc[];
  /** A replacement's `Timestamp(0, 0)` stays as it is. */
  readonly keepEmptyTimestamps?: boolean;
}

export interface Update {
  readonly kind: 'operators' | 'replacement' | 'pipeline';
  /** The updated document, which is `doc` itself exactly when MongoDB counts it as not modified. */
  apply(doc: Doc): Doc;
  /** The document to insert when nothing matches. It may lack an `_id`. */
  upsert(): Doc;
  /**
   * The `updateDescription` of a change event, with `disambiguatedPaths`, or nothing if the event is a
   * `replace`. `after` must be the very object that `apply(before)` returned.
   */
  describe(before: Doc, after: Doc): Doc | undefined;
}

function byOperators({ tree, usesPositional }: ParsedOperators, filter: Filter): Update {
  const positionIn = (doc: Doc): number | undefined => (usesPositional ? filter.matchedPosition(doc) : undefined);
  return {
    kind: 'operators',
    apply: (doc) => new Application(doc, false, positionIn(doc)).run(tree),
    upsert: () => new Application(seedOf(filter), true, undefined).run(tree),
    describe: (before, after) => describeOperators(tree, before, after, positionIn(before)),
  };
}

function byReplacement(spec: Doc, { runtime }: QueryContext, options: UpdateOptions): Update {
  const replace = (doc: Doc): Doc =>
    replaced(doc, options.keepEmptyTimestamps ? spec : fillEmptyTimestamps(spec, runtime));
  return {
    kind: 'replacement',
    apply(doc) {
      const result = replace(doc);
      if (result !== doc) checkReplacementNames(result);
      return result;
    },
    upsert: () => replace(idSeedOf(options.filter)),
    describe: () => undefined,
  };
}

function byPipeline(stages: readonly Value[], context: QueryContext, filter: Filter): Update {
  const transform = compileUpdatePipeline(stages, context);
  const apply = (doc: Doc): Doc => replaced(doc, transform(doc));
  return {
    kind: 'pipeline',
    apply,
    upsert: () => apply(seedOf(filter)),
    describe(before, after) {
      const diff = diffOfDocuments(before, after);
      return diff && toUpdateDescription(diff);
    },
  };
}

export function compileUpdate(spec: UpdateSpec, context: QueryContext, options: UpdateOptions): Update {
  const { filter, arrayFilters = [] } = options;
  const filters = compileArrayFilters(arrayFilters, context);
  if (isArray(spec)) {
    if (filters.size > 0) fail(Code.FailedToParse, 'arrayFilters may not be specified for pipeline-style updates');
    return byPipeline(spec, context, filter);
  }
  if (spec.keys[0]?.startsWith('$')) return byOperators(parseOperators(spec, filters, context), filter);
  return byReplacement(spec, context, options);
}
