import { childrenOf } from '../language/match/index.ts';
import type { MatchNode } from '../language/match/index.ts';
import { equalityKey } from '../values/index.ts';
import type { Query } from './query.ts';

function outline(node: MatchNode): unknown[] {
  return [
    'operator' in node ? node.operator : node.kind,
    'path' in node ? node.path : '',
    ...childrenOf(node).map(outline),
  ];
}

/** The same for queries that differ only in their filters' constants. */
export function shapeOf({
  filter,
  sort,
  projection,
  context,
}: Pick<Query, 'filter' | 'sort' | 'projection' | 'context'>): string {
  const parts = [sort?.spec, projection, context.collator?.spec].map((part) => (part?.size ? equalityKey(part) : ''));
  return JSON.stringify([outline(filter.root), ...parts]);
}
