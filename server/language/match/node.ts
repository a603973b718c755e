import type { Binary, Doc, Regex, Type, Value } from '../../values/index.ts';
import type { Near } from '../geo/near.ts';
import type { Region } from '../geo/region.ts';
import type { TextRequest } from '../text/request.ts';

export type Comparison = '$eq' | '$lte' | '$lt' | '$gt' | '$gte';
export type BitTest = '$bitsAllSet' | '$bitsAllClear' | '$bitsAnySet' | '$bitsAnyClear';

/** A test of the values at a dotted path. Directly under `elemMatchValue` the path is '' and is not used. */
export type PathNode = { readonly path: string } & (
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly value: Value }
  | { readonly kind: 'in'; readonly values: readonly Value[]; readonly regexes: readonly Regex[] }
  | { readonly kind: 'regex'; readonly regex: Regex }
  | { readonly kind: 'exists' }
  | { readonly kind: 'type'; readonly types: readonly Type[] }
  | { readonly kind: 'mod'; readonly divisor: bigint; readonly remainder: bigint }
  | { readonly kind: 'bits'; readonly operator: BitTest; readonly mask: readonly number[] | Binary }
  | { readonly kind: 'geo'; readonly condition: Doc; readonly region: Region }
  | { readonly kind: 'size'; readonly size: number }
  /** Some element is a document that matches `child`, whose paths start at that element. */
  | { readonly kind: 'elemMatchObject'; readonly child: MatchNode }
  /** Some element itself passes all the children. */
  | { readonly kind: 'elemMatchValue'; readonly children: readonly MatchNode[] }
);

/**
 * A parsed filter. Some operators are spelled with others: `$ne`, `$nin` and `$exists: false` are a
 * `not`, and `$all` is an `and`. An `and` of no children matches every document.
 */
export type MatchNode =
  | PathNode
  | { readonly kind: 'and' | 'or' | 'nor'; readonly children: readonly MatchNode[] }
  | { readonly kind: 'not'; readonly child: MatchNode }
  | { readonly kind: 'alwaysFalse' }
  | { readonly kind: 'text'; readonly request: TextRequest }
  | { readonly kind: 'where'; readonly source: string }
  /** Every document passes it: the plan that serves it does the choosing and the ordering. */
  | { readonly kind: 'near'; readonly field: string; readonly near: Near }
  | { readonly kind: 'expr'; readonly expression: Value }
  | { readonly kind: 'jsonSchema'; readonly schema: Doc };

export type NodeOf<K extends MatchNode['kind']> = MatchNode & { readonly kind: K };

export const ALWAYS_TRUE: MatchNode = { kind: 'and', children: [] };
export const ALWAYS_FALSE: MatchNode = { kind: 'alwaysFalse' };

export const not = (child: MatchNode): MatchNode => ({ kind: 'not', child });

export function allOf(children: readonly MatchNode[]): MatchNode {
  return children.length === 1 ? children[0] : { kind: 'and', children };
}

export const isAlwaysTrue = (node: MatchNode): boolean => node.kind === 'and' && node.children.length === 0;

export function childrenOf(node: MatchNode): readonly MatchNode[] {
  if ('children' in node) return node.children;
  return 'child' in node ? [node.child] : [];
}

/** Whether the node or any below it passes the test. */
export function someNode(node: MatchNode, test: (node: MatchNode) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => someNode(child, test));
}
