// Compiles the part of a command that chooses documents.
import type { QueryContext } from '../../language/context.ts';
import { NEAR_METADATA } from '../../language/geo/near.ts';
import { nearOf } from '../../language/match/geo-operators.ts';
import { compileFilter } from '../../language/match/index.ts';
import { TEXT_METADATA, searchesText } from '../../language/match/text-operator.ts';
import { refuseMetadata } from '../../language/pipeline/compile.ts';
import { compileSort } from '../../language/sort/index.ts';
import type { Query } from '../../planner/plan.ts';
import type { Collection } from '../../storage/collection.ts';
import { Code, Doc, fail, valuesEqual } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

export interface QuerySpec {
  readonly filter?: Doc;
  readonly sort?: Doc;
  readonly hint?: string | Doc;
  readonly collation?: Doc;
  readonly let?: Doc;
  readonly timeless?: true;
}

const ALL_FEATURES = { where: true, text: true, near: true };

export function contextOf(operation: Operation, collection: Collection | undefined, spec: QuerySpec): QueryContext {
  return Object.assign(operation.queryContext(collection, spec.collation, spec.let), {
    requireMetadata(name: string) {
      if (!TEXT_METADATA.includes(name) || !searchesText(spec.filter)) refuseMetadata(name);
    },
    timeless: spec.timeless,
  });
}

function withNearMetadata(context: QueryContext): QueryContext {
  const requireMetadata = (name: string): void => {
    if (!NEAR_METADATA.includes(name)) context.requireMetadata?.(name);
  };
  return { ...context, requireMetadata };
}

/** A sort by `$natural` is a hint for the direction of the scan. */
function naturalHint(sort: Doc, hint: QuerySpec['hint']): Doc {
  const hinted = typeof hint === 'string' || (hint !== undefined && hint.size > 0);
  if (hinted && !valuesEqual(hint, sort)) fail(Code.BadValue, 'A $natural sort allows no hint but the same $natural');
  return sort;
}

export function compileQuery(
  operation: Operation,
  collection: Collection | undefined,
  spec: QuerySpec,
  context = contextOf(operation, collection, spec),
): Query {
  const filter = compileFilter(spec.filter ?? Doc.EMPTY, context, ALL_FEATURES);
  if (nearOf(filter.root)) context = withNearMetadata(context);
  const natural = spec.sort?.has('$natural') ? naturalHint(spec.sort, spec.hint) : undefined;
  const sort = spec.sort?.size && natural === undefined ? compileSort(spec.sort, context) : undefined;
  return {
    collection,
    context,
    filter,
    sort,
    hint: natural ?? spec.hint,
    stats: operation.stats,
    caches: operation.engine.planCaches,
  };
}
