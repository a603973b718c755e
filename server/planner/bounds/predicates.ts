// Finds the clauses of a filter that an index could serve.
import type { QueryContext } from '../../language/context.ts';
import { compileExpression } from '../../language/expression/compile.ts';
import { childrenOf, compileNode } from '../../language/match/index.ts';
import type { MatchNode } from '../../language/match/index.ts';
import { requiredEqualities } from '../../language/pipeline/join/correlation.ts';
import { Doc, ServerError, isNullish } from '../../values/index.ts';

/** Planning compares them in pairs. The rest are left to the filter. */
const MAX_PREDICATES = 100;

/** An `$elemMatch` that a predicate stands in. */
export interface ElementScope {
  readonly path: string;
}

/** A test of one path that every matching document passes. */
export interface Predicate {
  /** From the top of the document. */
  readonly path: string;
  readonly node: MatchNode;
  /** The conjunct of the filter that it came from. If that is not `node`, the conjunct asks for more. */
  readonly source: MatchNode;
  readonly scopes: readonly ElementScope[];
}

export const conjunctsOf = (node: MatchNode): readonly MatchNode[] => (node.kind === 'and' ? node.children : [node]);

export const hasNumericPart = (path: string): boolean => /(?:^|\.)\d+(?:\.|$)/.test(path);

export function matchesMissing(node: MatchNode, context: QueryContext): boolean {
  return compileNode(node, context)(Doc.EMPTY);
}

/** The path that all the tests of a clause are on, if there is just one. */
function onlyPath(node: MatchNode): string | undefined {
  if ('path' in node) return node.path;
  const [first, ...others] = childrenOf(node).map(onlyPath);
  return others.every((path) => path === first) ? first : undefined;
}

/** For each field that `$expr` compares with a constant, an equality that is no stricter. */
function equalitiesOfExpr(node: MatchNode, context: QueryContext): MatchNode[] {
  return requiredEqualities(node).flatMap(({ operator, field, operand }): MatchNode[] => {
    const evaluate = operator === '$eq' ? compileExpression(operand, context) : undefined;
    if (!evaluate?.constant) return [];
    try {
      const value = evaluate(Doc.EMPTY);
      return isNullish(value) || Array.isArray(value)
        ? []
        : [{ kind: 'compare', operator: '$eq', path: field.slice(1), value: value! }];
    } catch (error) {
      // It is for the filter to say whether the error is ever reached.
      if (error instanceof ServerError) return [];
      throw error;
    }
  });
}

export function predicatesOf(conjuncts: readonly MatchNode[], context: QueryContext): Predicate[] {
  const predicates: Predicate[] = [];
  const add = (node: MatchNode, source: MatchNode, scopes: readonly ElementScope[]): void => {
    if (node.kind === 'expr')
      return equalitiesOfExpr(node, context).forEach((equality) => add(equality, source, scopes));
    const own = onlyPath(node);
    const outer = scopes.at(-1);
    // Below `$elemMatch`, digits name a part of the element; in an index's path they would name the element.
    if (own === undefined || (outer !== undefined && hasNumericPart(own))) return;
    const path = outer === undefined ? own : `${outer.path}.${own}`;
    if (node.kind !== 'elemMatchObject') return void predicates.push({ path, node, source, scopes });
    const inner = [...scopes, { path }];
    for (const child of conjunctsOf(node.child)) add(child, source, inner);
  };
  for (const conjunct of conjuncts) add(conjunct, conjunct, []);
  return predicates.length > MAX_PREDICATES ? predicates.slice(0, MAX_PREDICATES) : predicates;
}
