// Whether a query asks only for documents that a partial index holds.
import { sameCollation } from '../../language/collation.ts';
import type { QueryContext } from '../../language/context.ts';
import type { MatchNode } from '../../language/match/index.ts';
import { valuesIdentical } from '../../values/index.ts';
import type { Collator } from '../../values/index.ts';
import { clauseBounds } from './clause-bounds.ts';
import { complement, intersection } from './intervals.ts';
import { matchesMissing } from './predicates.ts';

function testImplies(
  given: MatchNode,
  wanted: MatchNode,
  context: QueryContext,
  collator: Collator | undefined,
): boolean {
  if (!('path' in given) || !('path' in wanted) || given.path !== wanted.path) return false;
  if (wanted.kind === 'exists') return !matchesMissing(given, context);
  if (wanted.kind === 'geo') return given.kind === 'geo' && valuesIdentical(given.condition, wanted.condition);
  if (wanted.kind === 'type') return given.kind === 'type' && given.types.every((type) => wanted.types.includes(type));
  const traits = { collator, collatesAlike: sameCollation(collator, context.collator), multikey: false };
  const inner = clauseBounds(given, traits);
  if (inner === undefined) return false;
  if (given.kind === 'compare' && wanted.kind === 'compare') {
    if (given.operator === wanted.operator && valuesIdentical(given.value, wanted.value)) return true;
  }
  const outer = clauseBounds(wanted, { ...traits, collatesAlike: true });
  if (!inner.exact || !outer?.exact) return false;
  return intersection(inner.intervals, complement(outer.intervals, collator), collator).length === 0;
}

/** True only if every document that matches `given` matches `wanted`, which compares by `collator`. */
export function implies(
  given: MatchNode,
  wanted: MatchNode,
  context: QueryContext,
  collator: Collator | undefined,
): boolean {
  const holds = (a: MatchNode, b: MatchNode): boolean => {
    if (b.kind === 'and') return b.children.every((child) => holds(a, child));
    if (a.kind === 'or') return a.children.every((child) => holds(child, b));
    if (b.kind === 'or' && b.children.some((child) => holds(a, child))) return true;
    return a.kind === 'and' ? a.children.some((child) => holds(child, b)) : testImplies(a, b, context, collator);
  };
  return holds(given, wanted);
}
