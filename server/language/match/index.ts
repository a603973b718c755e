/*
 * The match language. A filter is parsed to a tree (parse.ts, with the two operator tables), brought to
 * canonical form (simplify.ts), and turned into closures (compile.ts). A new operator is a row in a table
 * and, if no node can express it, a kind in node.ts with its case in compile.ts.
 */
import type { Doc } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileNode, compilePosition } from './compile.ts';
import { checkNearPlacement } from './geo-operators.ts';
import type { MatchNode } from './node.ts';
import { parseFilter } from './parse.ts';
import type { FilterFeatures } from './parser.ts';
import { simplify } from './simplify.ts';
import { checkTextPlacement } from './text-operator.ts';

export { compileNode, compileValueTest } from './compile.ts';
export * from './element-conditions.ts';
export * from './node.ts';
export { parseFilter, simplify };
export type { FilterFeatures };

export interface Filter {
  readonly spec: Doc;
  /** Clause for clause as it was written. */
  readonly parsed: MatchNode;
  /** In canonical form. */
  readonly root: MatchNode;
  readonly matches: (doc: Doc) => boolean;
  /** For a document that matches: the array index that positional `$` stands for, if there is one. */
  readonly matchedPosition: (doc: Doc) => number | undefined;
}

export function compileFilter(spec: Doc, context: QueryContext, allow?: FilterFeatures): Filter {
  const parsed = parseFilter(spec, context, allow);
  if (allow?.near) checkNearPlacement(parsed);
  if (allow?.text) checkTextPlacement(parsed);
  const root = simplify(parsed);
  let position: Filter['matchedPosition'] | undefined;
  return {
    spec,
    parsed,
    root,
    matches: compileNode(root, context),
    matchedPosition: (doc) => (position ??= compilePosition(root, context))(doc),
  };
}
