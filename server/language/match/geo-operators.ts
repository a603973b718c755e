import { Code, fail } from '../../values/index.ts';
import { NEAR_OPERATORS, readNear } from '../geo/near.ts';
import { readRegion } from '../geo/region.ts';
import { childrenOf, someNode } from './node.ts';
import type { MatchNode, NodeOf } from './node.ts';
import type { PathOperator } from './parser.ts';
import { hasText } from './text-operator.ts';

const NEAR_NOT_ALLOWED = 5626500;

export const region: PathOperator = (_operand, { path, siblings }) => ({
  kind: 'geo',
  path,
  condition: siblings,
  region: readRegion(siblings),
});

/** The first of its siblings reads them all. */
export const near: PathOperator = (_operand, { name, path, siblings }, parser) => {
  if (!NEAR_OPERATORS.includes(siblings.keys[0]))
    fail(Code.BadValue, `${name} must be the first operator on its field`);
  if (name !== siblings.keys[0]) return undefined;
  if (!parser.allow.near) fail(NEAR_NOT_ALLOWED, '$geoNear, $near, and $nearSphere are not allowed in this context');
  return { kind: 'near', field: path, near: readNear(siblings) };
};

export const nearOption: PathOperator = (_operand, { name, siblings }) =>
  NEAR_OPERATORS.includes(siblings.keys[0]) ? undefined : fail(Code.BadValue, `unknown operator: ${name}`);

const isNear = (node: MatchNode): node is NodeOf<'near'> => node.kind === 'near';

/** For a filter in canonical form. */
export function nearOf(root: MatchNode): NodeOf<'near'> | undefined {
  return root.kind === 'and' ? root.children.find(isNear) : isNear(root) ? root : undefined;
}

function countNears(node: MatchNode): number {
  if (node.kind === 'and' || (node.kind === 'or' && node.children.length === 1)) {
    return childrenOf(node).reduce((count, child) => count + countNears(child), 0);
  }
  if (isNear(node)) return 1;
  return someNode(node, isNear) ? fail(Code.BadValue, 'geo $near must be top-level expr') : 0;
}

/** `$near` orders all the results, so it must hold for all of them, and nothing else may order them. */
export function checkNearPlacement(parsed: MatchNode): void {
  const count = countNears(parsed);
  if (count > 1) fail(Code.BadValue, 'Too many geoNear expressions');
  if (count > 0 && hasText(parsed)) {
    fail(Code.BadValue, 'text and geoNear not allowed in same query');
  }
}
