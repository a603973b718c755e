// Picks one of several candidates: the one that the plan cache names if it still does well, or else by a race.
import { Doc } from '../values/index.ts';
import { describePlan } from './describe-plan.ts';
import { nodesOf } from './nodes/node.ts';
import type { Access } from './nodes/node.ts';
import type { StoredQuery } from './query.ts';
import { shapeOf } from './shape.ts';
import { Trial, race } from './trial.ts';

/** A cached plan is dropped once it needs this many times the keys that it won with. */
const TOLERANCE = 10;

function signatureOf({ node }: Access): string {
  return [...new Set(nodesOf(node).map(({ stage, index }) => index?.definition.name ?? stage))].join('\0');
}

/** The trials that were run, with the winner's first. */
export function choosePlan(query: StoredQuery, candidates: readonly Access[]): Trial[] {
  const { collection, stats, context, filter, sort, projection } = query;
  const cache = stats.explaining || query.hint !== undefined ? undefined : query.caches?.of(collection);
  const shape = cache === undefined ? '' : shapeOf(query);
  const cached = cache?.plansFor(collection).get(shape);
  const favourite = cached?.active ? candidates.find((access) => signatureOf(access) === cached.signature) : undefined;
  if (favourite !== undefined) {
    const trial = new Trial(query, favourite);
    race([trial], cached!.works * TOLERANCE);
    if (trial.finished) return [trial];
  }
  const trials = candidates.map((access) => new Trial(query, access));
  race(trials);
  const ranked = trials.toSorted((a, b) => b.score - a.score);
  const signature = signatureOf(candidates[trials.indexOf(ranked[0])]);
  cache?.remember(shape, {
    signature,
    works: ranked[0].works,
    active: cached?.signature === signature,
    created: context.runtime.now,
    example: Doc.of({
      query: filter.spec,
      sort: sort?.spec ?? Doc.EMPTY,
      projection: projection ?? Doc.EMPTY,
      collation: context.collator?.spec,
    }),
    stages: describePlan(ranked[0].root),
  });
  return ranked;
}
