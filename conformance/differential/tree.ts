import { Doc, isArray } from '../../server/values/index.ts';
import type { Value } from '../../server/values/index.ts';

/** One value within a larger one. */
export interface Place {
  readonly node: Value;
  /** Its field name, if its parent is a document. */
  readonly name: string | undefined;
  /** The whole, with another value here. */
  replace(node: Value): Value;
}

export function childrenOf(node: Value): readonly Value[] {
  return node instanceof Doc ? node.values() : isArray(node) ? node : [];
}

/** Every place in `root`, outermost first. */
export function places(root: Value): Place[] {
  const all: Place[] = [{ node: root, name: undefined, replace: (node) => node }];
  for (const { node, replace } of all) {
    childrenOf(node).forEach((child, at) => {
      const rebuild = (next: Value): Value =>
        node instanceof Doc ? node.withValueAt(at, next) : childrenOf(node).with(at, next);
      const name = node instanceof Doc ? node.keys[at] : undefined;
      all.push({ node: child, name, replace: (next) => replace(rebuild(next)) });
    });
  }
  return all;
}
