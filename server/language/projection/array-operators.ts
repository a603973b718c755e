// The array operators that only the projection of `find` has.
import { Doc, fail, isArray } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import type { Expression } from '../expression/operator.ts';
import { compileElemMatch } from '../match/index.ts';

const NO_MATCHED_ELEMENT = 51246;
const POSITION_BEYOND_ARRAY = 51247;

export interface Slice {
  readonly path: Path;
  /** From the end, if negative. */
  readonly skip: number;
  readonly limit: number;
}

/** `$elemMatch`: an array of the field's first element that matches, or missing. */
export function compileFirstMatch(name: string, condition: Doc, context: QueryContext): Expression {
  const matches = compileElemMatch(condition, context);
  return (root) => {
    const items = root.get(name);
    const found = isArray(items) ? items.find(matches) : undefined;
    return found === undefined ? undefined : [found];
  };
}

/** `$slice`. Its path leads through the documents of an array, but not into an array within an array. */
export function applySlice(doc: Doc, slice: Slice, depth = 0): Doc {
  const { path, skip, limit } = slice;
  const value = doc.get(path[depth]);
  if (depth === path.length - 1) return isArray(value) ? doc.with(path[depth], value.slice(skip).slice(0, limit)) : doc;
  if (value === undefined) return doc;
  const inside = (item: Value): Value => (item instanceof Doc ? applySlice(item, slice, depth + 1) : item);
  return doc.with(path[depth], isArray(value) ? value.map(inside) : inside(value));
}

/** `$`: cuts the first array on the path down to the element at which the filter matched. */
export function applyPositional(doc: Doc, [name, ...rest]: Path, position: number | undefined): Doc {
  const value = doc.get(name);
  if (!isArray(value))
    return value instanceof Doc && rest.length > 0 ? doc.with(name, applyPositional(value, rest, position)) : doc;
  if (position === undefined)
    fail(NO_MATCHED_ELEMENT, "positional operator '.$' couldn't find a matching element in the array");
  const item = value.at(position);
  const holdsPath = rest.length === 0 || item instanceof Doc || isArray(item);
  if (item === undefined || !holdsPath) fail(POSITION_BEYOND_ARRAY, "positional operator '.$' element mismatch");
  return doc.with(name, [item]);
}
