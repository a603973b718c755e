import { nearOf } from '../../language/match/geo-operators.ts';
import { streamInAnyOrder, tiesInAnyOrder } from '../../language/shuffle.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import { hasMinOrMax, isHinted } from '../hint.ts';
import type { StoredQuery } from '../query.ts';
import type { PlanNode } from './node.ts';

/** A hint counts as asking for its index's order, and so gives a test a way to keep one. */
export function isShuffled(query: StoredQuery): boolean {
  const { collection, context, filter, sort, stats } = query;
  if (!context.runtime.shuffles || stats.explaining || isHinted(query) || hasMinOrMax(query)) return false;
  const { namespace, settings } = collection;
  if (namespace.isSystem || INTERNAL_DATABASES.includes(namespace.db)) return false;
  return sort !== undefined || !(settings.capped || settings.clustered !== undefined || nearOf(filter.root));
}

/** @param input has applied the query's sort, but not its skip or limit */
export function shuffleNode({ context: { runtime }, sort }: StoredQuery, input: PlanNode): PlanNode {
  return {
    stage: 'SHUFFLE',
    inputs: [input],
    run: (execution) =>
      sort ? tiesInAnyOrder(execution.open(input), sort, runtime) : streamInAnyOrder(execution.open(input), runtime),
  };
}
