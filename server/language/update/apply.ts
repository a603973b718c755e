// Walks an update's tree and a document together. Only what lies on the way to a change is copied.
import {
  Code,
  Doc,
  DocBuilder,
  EMPTY_DOCUMENT_BYTES,
  MAX_DOCUMENT_BYTES,
  Shape,
  fail,
  formatValue,
  isArray,
  isDbRefField,
} from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { Target } from './modifier.ts';
import { Fields, Leaf } from './tree.ts';
import type { Elements, Step, UpdateNode } from './tree.ts';

const MAX_PADDING = 1_500_000;
/** A type byte, a digit and a terminator. */
const MIN_ELEMENT_BYTES = 3;

/** How many modifiers wrote a part of this new value. */
function countWrites(node: UpdateNode, value: MaybeValue): number {
  if (!(node instanceof Fields && value instanceof Doc)) return Number(value !== undefined);
  return [...node.children].reduce((sum, [name, child]) => sum + countWrites(child, value.get(name)), 0);
}

function checkTopLevelChange({ name, node }: Step, before: MaybeValue, after: MaybeValue, inserting: boolean): void {
  // An upsert may make up its `_id`, but in one stroke.
  if (name === '_id' && (before !== undefined || countWrites(node, after) > 1)) {
    fail(Code.ImmutableField, "Performing an update on the path '_id' would modify the immutable field '_id'");
  }
  if (name.startsWith('$') && !inserting && after !== undefined && (before === undefined || node instanceof Leaf))
    refuseDollarField(name);
}

export function refuseDollarField(name: string): never {
  const code = isDbRefField(name) ? Code.InvalidDBRef : Code.DollarPrefixedFieldName;
  return fail(code, `The dollar ($) prefixed field '${name}' is not allowed at the top level of an updated document`);
}

/** One application of an update to one document. */
export class Application implements Target {
  /** Set while the walk is beyond a value that cannot hold the path. */
  private obstacle: { readonly name: string; readonly value: Value } | undefined = undefined;
  /** A lower bound on the bytes added so far. */
  private grown = 0;

  /** @param position what `$` stands for */
  constructor(
    readonly root: Doc,
    readonly inserting: boolean,
    private readonly position: number | undefined,
  ) {}

  /** The root itself if nothing is modified. */
  run(tree: Fields): Doc {
    return this.inDocument(tree.steps(this.position), this.root, true);
  }

  private apply(node: UpdateNode, current: MaybeValue): MaybeValue {
    if (node instanceof Leaf) {
      const result = node.modifier.apply(current, this);
      if (this.obstacle !== undefined && (result !== undefined || node.modifier.needsViablePath)) {
        fail(
          Code.PathNotViable,
          `Cannot create field '${this.obstacle.name}' in element ${formatValue(this.obstacle.value)}`,
        );
      }
      if (isArray(result))
        this.grow(Math.max(0, result.length - (isArray(current) ? current.length : 0)) * MIN_ELEMENT_BYTES);
      return result;
    }
    if (!(node instanceof Fields)) return this.inElements(node, current);
    const steps = node.steps(this.position);
    if (current instanceof Doc) return this.inDocument(steps, current, false);
    if (isArray(current)) return this.inArray(steps, current);
    if (current === undefined) return this.create(steps);
    for (const step of steps) this.pastObstacle(step, current);
    return current;
  }

  /** `$[]` multiplies what an update adds, so it is stopped on the way rather than measured at the end. */
  private grow(bytes: number): void {
    this.grown += bytes;
    if (this.grown > MAX_DOCUMENT_BYTES) {
      fail(Code.BSONObjectTooLarge, `Resulting document after update is larger than ${MAX_DOCUMENT_BYTES}`);
    }
  }

  private create(steps: readonly Step[]): Doc | undefined {
    const builder = new DocBuilder();
    for (const { name, node } of steps) builder.add(name, this.apply(node, undefined));
    const created = builder.build();
    if (created.size === 0) return undefined;
    this.grow(EMPTY_DOCUMENT_BYTES + created.size * MIN_ELEMENT_BYTES);
    return created;
  }

  private pastObstacle({ name, node }: Step, value: Value): void {
    this.obstacle = { name, value };
    this.apply(node, undefined);
    this.obstacle = undefined;
  }

  private inDocument(steps: readonly Step[], doc: Doc, topLevel: boolean): Doc {
    let values: MaybeValue[] | undefined;
    let added: string[] | undefined;
    let removed = false;
    for (const step of steps) {
      const slot = doc.shape.indexOf(step.name);
      const before = slot < 0 ? undefined : doc.valueAt(slot);
      const after = this.apply(step.node, before);
      const rewrote = step.node instanceof Leaf && step.node.modifier.rewrote?.(after, this.root);
      if (after === before && !rewrote) continue;
      if (topLevel) checkTopLevelChange(step, before, after, this.inserting);
      values ??= doc.values();
      if (slot < 0) (added ??= []).push(step.name);
      values[slot < 0 ? values.length : slot] = after;
      removed ||= after === undefined;
    }
    if (values === undefined) return doc;
    if (added === undefined && !removed) return Doc.from(doc.shape, values as Value[]);
    const names = doc.keys.concat(added ?? []).filter((_name, slot) => values[slot] !== undefined);
    return Doc.from(
      Shape.of(names),
      values.filter((value) => value !== undefined),
    );
  }

  private inArray(steps: readonly Step[], array: readonly Value[]): readonly Value[] {
    let copy: Value[] | undefined;
    for (const step of steps) {
      const { index, node } = step;
      if (index === undefined) {
        this.pastObstacle(step, array);
        continue;
      }
      const before = (copy ?? array).at(index);
      const after = this.apply(node, before);
      if (after === before) continue;
      copy ??= array.slice();
      if (index > copy.length) this.pad(copy, index);
      copy[index] = after ?? null;
    }
    return copy ?? array;
  }

  private pad(array: Value[], length: number): void {
    const missing = length - array.length;
    if (missing > MAX_PADDING) fail(Code.CannotBackfillArray, `can't backfill more than ${MAX_PADDING} elements`);
    this.grow(missing * MIN_ELEMENT_BYTES);
    while (array.length < length) array.push(null);
  }

  private inElements(node: Elements, array: MaybeValue): readonly Value[] {
    if (array === undefined) {
      fail(Code.BadValue, `The path '${node.path}' must exist in the document in order to apply array updates.`);
    }
    if (!isArray(array))
      fail(Code.BadValue, `Cannot apply array updates to non-array element ${node.path}: ${formatValue(array)}`);
    let copy: Value[] | undefined;
    for (let i = 0; i < array.length; i++) {
      const child = node.nodeFor(array[i]);
      const after = child === undefined ? array[i] : this.apply(child, array[i]);
      if (after !== array[i]) (copy ??= array.slice())[i] = after ?? null;
    }
    return copy ?? array;
  }
}
