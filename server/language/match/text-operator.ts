// Where $text may stand. The planner, not the compiled filter, decides which documents it matches.
import { Code, Doc, fail, isArray } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { childrenOf, someNode } from './node.ts';
import type { MatchNode } from './node.ts';

/** The `$meta` names that a filter with `$text` provides. */
export const TEXT_METADATA: readonly string[] = ['textScore', 'score'];

export const hasText = (node: MatchNode): boolean => someNode(node, ({ kind }) => kind === 'text');

/** For a filter that has not been parsed yet. */
export function searchesText(filter: MaybeValue): boolean {
  if (!(filter instanceof Doc)) return false;
  const within = (clauses: MaybeValue): boolean => isArray(clauses) && clauses.some(searchesText);
  return filter.has('$text') || within(filter.get('$and')) || within(filter.get('$or'));
}

function countText(node: MatchNode): number {
  if (node.kind === 'text') return 1;
  let count = 0;
  for (const child of childrenOf(node)) count += countText(child);
  if (count > 0 && node.kind === 'nor') fail(Code.BadValue, 'text expression not allowed in nor');
  return count;
}

export function checkTextPlacement(root: MatchNode): void {
  if (countText(root) > 1) fail(Code.BadValue, 'Too many text expressions');
}
