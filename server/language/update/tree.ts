/*
 * The operators of an update are gathered into one tree of paths, with a modifier at each leaf. Two
 * operators that meet in the tree conflict. `$` and `$[id]` become indexes only once there is a document,
 * so their subtrees are merged with their siblings' then, and may conflict that late.
 */
import { Code, compareStrings, arrayIndexOf, fail } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import type { ElementTest } from '../match/index.ts';
import type { Modifier } from './modifier.ts';
import { POSITIONAL, identifierOf, indexOf } from './path.ts';

export type UpdateNode = Leaf | Fields | Elements;

export class Leaf {
  constructor(readonly modifier: Modifier) {}
}

export interface Step {
  readonly name: string;
  /** What the name means in an array. */
  readonly index: number | undefined;
  readonly node: UpdateNode;
}

/** The order in which fields are updated, and so created: numbers by value, and other names by code point. */
function compareFieldNames(a: string, b: string): number {
  const numeric = arrayIndexOf(a) !== undefined && arrayIndexOf(b) !== undefined;
  return (numeric ? a.length - b.length : 0) || compareStrings(a, b);
}

/** The named fields of a document, or positions of an array. */
export class Fields {
  private readonly stepsByPosition = new Map<number | undefined, readonly Step[]>();

  constructor(
    readonly path: string,
    readonly children = new Map<string, UpdateNode>(),
  ) {}

  /** The children in order, with `$` standing for `position`. */
  steps(position: number | undefined): readonly Step[] {
    let steps = this.stepsByPosition.get(position);
    if (steps === undefined) this.stepsByPosition.set(position, (steps = this.resolve(position)));
    return steps;
  }

  private resolve(position: number | undefined): Step[] {
    const children = new Map(this.children);
    const positional = children.get(POSITIONAL);
    if (positional !== undefined) {
      if (position === undefined)
        fail(Code.BadValue, 'The positional operator did not find the match needed from the query.');
      children.delete(POSITIONAL);
      mergeChild(children, String(position), positional, this.path);
    }
    return [...children]
      .sort(([a], [b]) => compareFieldNames(a, b))
      .map(([name, node]) => ({ name, index: indexOf(name), node }));
  }
}

/** The elements of an array, chosen by `$[]` and `$[id]`. */
export class Elements {
  constructor(
    readonly path: string,
    private readonly filters: ReadonlyMap<string, ElementTest>,
    readonly children = new Map<string, UpdateNode>(),
  ) {}

  /** All that applies to the element. */
  nodeFor(element: Value): UpdateNode | undefined {
    let found: UpdateNode | undefined;
    for (const [part, node] of this.children) {
      if (this.filters.get(part)?.(element) === false) continue;
      found = found === undefined ? node : merge(found, node, `${this.path}.${part}`);
    }
    return found;
  }

  copy(): Elements {
    return new Elements(this.path, this.filters, new Map(this.children));
  }
}

function mergeChild(children: Map<string, UpdateNode>, name: string, node: UpdateNode, parent: string): void {
  const sibling = children.get(name);
  children.set(name, sibling === undefined ? node : merge(sibling, node, `${parent}.${name}`));
}

function merge(a: UpdateNode, b: UpdateNode, path: string): UpdateNode {
  if (a instanceof Leaf || b instanceof Leaf || a instanceof Fields !== b instanceof Fields) {
    return fail(Code.ConflictingUpdateOperators, `Update created a conflict at '${path}'`);
  }
  const merged = a instanceof Fields ? new Fields(path, new Map(a.children)) : a.copy();
  for (const [name, node] of b.children) mergeChild(merged.children, name, node, path);
  return merged;
}

/** @param filters the array filters, each under its `$[id]` */
export function addModifier(
  root: Fields,
  path: Path,
  modifier: Modifier,
  filters: ReadonlyMap<string, ElementTest>,
): void {
  const conflict = (at: string): never =>
    fail(Code.ConflictingUpdateOperators, `Updating the path '${path.join('.')}' would create a conflict at '${at}'`);
  let parent: Fields | Elements = root;
  for (let depth = 1; depth < path.length; depth++) {
    const name = path[depth - 1];
    const prefix: string = depth === 1 ? name : `${parent.path}.${name}`;
    const choosesElements = identifierOf(path[depth]) !== undefined;
    const child: UpdateNode =
      parent.children.get(name) ?? (choosesElements ? new Elements(prefix, filters) : new Fields(prefix));
    if (child instanceof Leaf || child instanceof Elements !== choosesElements) return conflict(prefix);
    parent.children.set(name, child);
    parent = child;
  }
  const name = path[path.length - 1];
  if (parent.children.has(name)) conflict(path.join('.'));
  parent.children.set(name, new Leaf(modifier));
}
