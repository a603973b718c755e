/*
 * Brings a tree to the canonical form in which MongoDB runs it. The form can be observed: an upsert takes
 * its fields from the equalities that remain, positional `$` depends on the order of the conjuncts and
 * does not see into an `or`, and an `$expr` that would fail runs only after the plain clauses have passed.
 */
import { Regex, compareStrings, valuesEqual } from '../../values/index.ts';
import { ALWAYS_FALSE, ALWAYS_TRUE, allOf, childrenOf, isAlwaysTrue, not } from './node.ts';
import type { MatchNode, NodeOf } from './node.ts';

/** Kinds, and operators where a kind has several. Any other sorts last. */
const CLAUSE_ORDER: readonly string[] = (
  'and or elemMatchObject elemMatchValue size $eq $lte $lt $gt $gte regex mod exists in ' +
  '$bitsAllSet $bitsAllClear $bitsAnySet $bitsAnyClear not nor type jsonSchema'
).split(' ');

function rankOf(node: MatchNode): number {
  const rank = CLAUSE_ORDER.indexOf('operator' in node ? node.operator : node.kind);
  return rank < 0 ? CLAUSE_ORDER.length : rank;
}

function compareClauses(a: MatchNode, b: MatchNode): number {
  let order = rankOf(a) - rankOf(b) || ('path' in a && 'path' in b ? compareStrings(a.path, b.path) : 0);
  if (order !== 0) return order;
  const left = childrenOf(a);
  const right = childrenOf(b);
  for (let i = 0; order === 0 && i < left.length && i < right.length; i++) order = compareClauses(left[i], right[i]);
  return order || left.length - right.length;
}

const isAlwaysFalse = (node: MatchNode): boolean => node.kind === 'alwaysFalse';

function flattened(kind: 'and' | 'or', children: readonly MatchNode[]): MatchNode[] {
  return children.map(simplify).flatMap((child) => (child.kind === kind ? child.children : child));
}

/** The clause as a membership test, if it is an equality or a pattern. */
function asMembership(node: MatchNode): NodeOf<'in'> | undefined {
  if (node.kind === 'regex') return { kind: 'in', path: node.path, values: [], regexes: [node.regex] };
  if (node.kind !== 'compare' || node.operator !== '$eq' || node.value instanceof Regex) return undefined;
  return { kind: 'in', path: node.path, values: [node.value], regexes: [] };
}

/** Turns alternative equalities on one path into an `in`. */
function mergeEqualities(alternatives: readonly MatchNode[]): MatchNode[] {
  const merged: MatchNode[] = [];
  const byPath = new Map<string, NodeOf<'in'>[]>();
  for (const node of alternatives) {
    const membership = asMembership(node);
    if (membership === undefined) merged.push(node);
    else if (byPath.has(membership.path)) byPath.get(membership.path)!.push(membership);
    else byPath.set(membership.path, [membership]);
  }
  for (const [path, group] of byPath) {
    const values = group.flatMap((member) => member.values);
    merged.push(simplify({ kind: 'in', path, values, regexes: group.flatMap((member) => member.regexes) }));
  }
  return merged;
}

function simplifyOr(children: readonly MatchNode[]): MatchNode {
  const alternatives = mergeEqualities(flattened('or', children).filter((child) => !isAlwaysFalse(child)));
  if (alternatives.some(isAlwaysTrue)) return ALWAYS_TRUE;
  if (alternatives.length <= 1) return alternatives[0] ?? ALWAYS_FALSE;
  return { kind: 'or', children: alternatives.sort(compareClauses) };
}

function negation(child: MatchNode): MatchNode {
  if (isAlwaysFalse(child)) return ALWAYS_TRUE;
  return isAlwaysTrue(child) ? ALWAYS_FALSE : not(child);
}

/** An equivalent tree: flat, sorted, and with no constant below its root. */
export function simplify(node: MatchNode): MatchNode {
  switch (node.kind) {
    case 'and': {
      const conjuncts = flattened('and', node.children);
      return conjuncts.some(isAlwaysFalse) ? ALWAYS_FALSE : allOf(conjuncts.sort(compareClauses));
    }
    case 'or':
      return simplifyOr(node.children);
    case 'nor': {
      const any = simplifyOr(node.children);
      return any.kind === 'or' ? { kind: 'nor', children: any.children } : negation(any);
    }
    case 'not':
      return negation(simplify(node.child));
    case 'in': {
      const { path, values, regexes } = node;
      const distinct = values.every((value) => valuesEqual(value, values[0]))
        ? Math.min(values.length, 1)
        : values.length;
      if (distinct + regexes.length > 1) return node;
      if (regexes.length === 1) return { kind: 'regex', path, regex: regexes[0] };
      return distinct === 1 ? { kind: 'compare', path, operator: '$eq', value: values[0] } : ALWAYS_FALSE;
    }
    case 'elemMatchObject':
      return { ...node, child: simplify(node.child) };
    case 'elemMatchValue':
      return { ...node, children: flattened('and', node.children).sort(compareClauses) };
    default:
      return node;
  }
}
