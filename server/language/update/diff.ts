/*
 * A change event's `updateDescription` is a flattened diff, and MongoDB has two ways to make the diff.
 * Operators report the paths that they wrote. A pipeline's result is compared with its input, and any
 * part whose diff would be no smaller than its new value is reported whole: for the document itself,
 * that makes the event a `replace`.
 */
import {
  Doc,
  DocBuilder,
  Shape,
  EMPTY_DOCUMENT_BYTES,
  arrayIndexOf,
  bsonSize,
  compareStrings,
  isArray,
  utf8Length,
  valuesIdentical,
} from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { Fields, Leaf } from './tree.ts';
import type { Elements, Step, UpdateNode } from './tree.ts';

/** A field's name, or an array's index. */
type Key = string | number;
/** A new value, or the changes inside the old one. */
type Change = Value | Diff;

/** `d`, `u` or `i`: a type byte, the letter, its terminator and a document. */
const SECTION_BYTES = 3 + EMPTY_DOCUMENT_BYTES;
/** What wraps a diff in the oplog. */
const ENVELOPE_BYTES = 15;

export class Diff {
  readonly removed: string[] = [];
  /** An array has all of its changes here, in order. */
  readonly updated: [Key, Change][] = [];
  readonly inserted: [Key, Change][] = [];
  readonly nested: [Key, Change][] = [];
  newSize: number | undefined = undefined;

  get changes(): [Key, Change][] {
    return [...this.updated, ...this.inserted, ...this.nested];
  }

  get isEmpty(): boolean {
    return this.removed.length + this.changes.length === 0 && this.newSize === undefined;
  }

  /** Files the change of a field that was there before, or of any element. */
  add(key: Key, change: Change | undefined): void {
    if (change === undefined || (change instanceof Diff && change.isEmpty)) return;
    (typeof key === 'string' && change instanceof Diff ? this.nested : this.updated).push([key, change]);
  }
}

/** The diff of an update by operators. `position` is what `$` stood for. */
function diffOfOperators(tree: Fields, root: Doc, result: Doc, position: number | undefined): Diff {
  function ofLeaf({ modifier }: Leaf, before: MaybeValue, after: MaybeValue): Change | undefined {
    if (before === after) return modifier.rewrote?.(after, root) ? after : undefined;
    if (!isArray(before) || !isArray(after) || !modifier.appended?.(before, after)) return after;
    const diff = new Diff();
    for (let i = before.length; i < after.length; i++) diff.add(i, after[i]);
    return diff;
  }

  function ofDocument(node: Fields, before: Doc, after: Doc): Diff {
    const diff = new Diff();
    for (const { name, node: child } of node.steps(position)) {
      const value = after.get(name);
      if (value === undefined && before.has(name)) diff.removed.push(name);
      else if (before.has(name)) diff.add(name, of(child, before.get(name), value));
      else if (value !== undefined) diff.inserted.push([name, value]);
    }
    return diff;
  }

  function ofPositions(node: Fields, before: readonly Value[], after: readonly Value[]): Diff {
    const diff = new Diff();
    for (const { index, node: child } of node.steps(position)) {
      // Padding is not reported.
      if (index === undefined || (index >= before.length && after[index] === null && !writes(child))) continue;
      diff.add(index, index < before.length ? of(child, before[index], after[index]) : after[index]);
    }
    return diff;
  }

  const writes = (node: UpdateNode): boolean =>
    node instanceof Leaf && node.modifier.apply(undefined, { root, inserting: false }) !== undefined;

  /** One chosen element reports its own paths; of several, the one that changed, or else the array, is reported whole. */
  function ofElements(node: Elements, before: readonly Value[], after: readonly Value[]): Change {
    const diff = new Diff();
    const children = before.map((element) => node.nodeFor(element));
    children.forEach((child, i) => diff.add(i, child && of(child, before[i], after[i])));
    if (diff.updated.length > 1) return after;
    if (children.filter((child) => child !== undefined).length > 1) {
      for (const entry of diff.updated) entry[1] = after[entry[0] as number];
    }
    return diff;
  }

  function of(node: UpdateNode, before: MaybeValue, after: MaybeValue): Change | undefined {
    if (node instanceof Leaf) return ofLeaf(node, before, after);
    if (isArray(before) && isArray(after)) {
      return node instanceof Fields ? ofPositions(node, before, after) : ofElements(node, before, after);
    }
    return node instanceof Fields && before instanceof Doc ? ofDocument(node, before, after as Doc) : undefined;
  }

  return ofDocument(tree, root, result);
}

/** The bytes that the diff takes in MongoDB's oplog. */
function encodedSize(diff: Diff, ofArray: boolean): number {
  const entry = (key: Key, valueBytes: number): number => 2 + utf8Length(String(key)) + valueBytes;
  let size = EMPTY_DOCUMENT_BYTES;
  if (ofArray) size += entry('a', 1) + (diff.newSize === undefined ? 0 : entry('l', 4));
  else size += SECTION_BYTES * [diff.removed, diff.updated, diff.inserted].filter(({ length }) => length > 0).length;
  for (const name of diff.removed) size += entry(name, 1);
  for (const [key, change] of diff.changes) {
    if (change instanceof Diff) size += 1 + entry(key, encodedSize(change, isArrayDiff(change)));
    else size += Number(ofArray) + entry(key, bsonSize(change));
  }
  return size;
}

const isArrayDiff = (diff: Diff): boolean => diff.newSize !== undefined || typeof diff.updated[0]?.[0] === 'number';

function compareDocuments(before: Doc, after: Doc): Diff {
  const diff = new Diff();
  let next = 0;
  // Fields can only be appended, so from the first that is out of order the rest are inserted anew.
  for (const [name, value] of before.entries()) {
    if (after.keys[next] === name) diff.add(name, compare(value, after.valueAt(next++)));
    else if (!after.has(name)) diff.removed.push(name);
  }
  diff.removed.sort(compareStrings);
  for (const entry of after.entries().slice(next)) diff.inserted.push(entry);
  return diff;
}

function compareArrays(before: readonly Value[], after: readonly Value[]): Diff {
  const diff = new Diff();
  after.forEach((item, i) => diff.add(i, compare(before[i], item)));
  if (after.length < before.length) diff.newSize = after.length;
  return diff;
}

function compare(before: MaybeValue, after: Value): Change | undefined {
  if (valuesIdentical(before, after)) return undefined;
  let diff: Diff | undefined;
  if (before instanceof Doc && after instanceof Doc) diff = compareDocuments(before, after);
  if (isArray(before) && isArray(after)) diff = compareArrays(before, after);
  return diff !== undefined && encodedSize(diff, isArray(after)) < bsonSize(after) ? diff : after;
}

/** The diff of an update by pipeline, unless the document counts as replaced. */
export function diffOfDocuments(before: Doc, after: Doc): Diff | undefined {
  const diff = compareDocuments(before, after);
  return !diff.isEmpty && encodedSize(diff, false) + ENVELOPE_BYTES < bsonSize(after) ? diff : undefined;
}

/** Whether the dotted form hides a dot in a name, or shows a name that looks like an index. */
function isAmbiguous(path: readonly Key[]): boolean {
  return path.some(
    (key, depth) => typeof key === 'string' && (key.includes('.') || (depth > 0 && arrayIndexOf(key) !== undefined)),
  );
}

const DESCRIPTION_SHAPE = Shape.of(['updatedFields', 'removedFields', 'truncatedArrays', 'disambiguatedPaths']);
/** The change log keeps a description of each update, so the parts that are empty are shared. */
const NONE: readonly Value[] = [];

export function toUpdateDescription(root: Diff): Doc {
  const updatedFields = new DocBuilder();
  const disambiguatedPaths = new DocBuilder();
  const removedFields: string[] = [];
  const truncatedArrays: Doc[] = [];
  function dotted(path: readonly Key[]): string {
    const text = path.join('.');
    if (isAmbiguous(path)) disambiguatedPaths.set(text, path);
    return text;
  }
  function visit(diff: Diff, path: readonly Key[]): void {
    if (diff.newSize !== undefined) truncatedArrays.push(Doc.of({ field: dotted(path), newSize: diff.newSize }));
    for (const name of diff.removed) removedFields.push(dotted([...path, name]));
    for (const [key, change] of diff.changes) {
      if (change instanceof Diff) visit(change, [...path, key]);
      else updatedFields.add(dotted([...path, key]), change);
    }
  }
  visit(root, []);
  const ambiguous = disambiguatedPaths.build();
  return Doc.from(DESCRIPTION_SHAPE, [
    updatedFields.build(),
    removedFields.length > 0 ? removedFields : NONE,
    truncatedArrays.length > 0 ? truncatedArrays : NONE,
    ambiguous.size > 0 ? ambiguous : Doc.EMPTY,
  ]);
}

/** The new values, if the update did no more than replace top-level fields, or no more than add some. */
function plainlyUpdatedFields(steps: readonly Step[], before: Doc, after: Doc): Doc | undefined {
  const fields = new DocBuilder();
  const adds = after.size > before.size;
  for (const { name, node } of steps) {
    const old = before.get(name);
    const value = after.get(name);
    if (!(node instanceof Leaf) || value === undefined || isArray(value)) return undefined;
    if (value === old || (old === undefined) !== adds) return undefined;
    fields.add(name, value);
  }
  return fields.build();
}

/** Every update on a replica set is described, so the usual kind skips the diff. */
export function describeOperators(tree: Fields, before: Doc, after: Doc, position: number | undefined): Doc {
  const fields = plainlyUpdatedFields(tree.steps(position), before, after);
  if (fields === undefined) return toUpdateDescription(diffOfOperators(tree, before, after, position));
  return Doc.from(DESCRIPTION_SHAPE, [fields, NONE, NONE, Doc.EMPTY]);
}
