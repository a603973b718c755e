import { Code, Doc, fail, isArray, isPathPrefix } from '../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../values/index.ts';
import { UNSET } from './field-operators.ts';
import type { Modifier } from './modifier.ts';
import { checkDynamicParts, indexOf, isDynamic, splitUpdatePath } from './path.ts';

const NULL_BYTE_IN_TARGET = 9867600;

interface Lookup {
  readonly value: MaybeValue;
  readonly inArray: boolean;
  /** False if the path runs into a scalar, or names a field of an array. */
  readonly viable: boolean;
}

function lookUp(root: Doc, path: Path): Lookup {
  let value: MaybeValue = root;
  let inArray = false;
  for (const part of path) {
    if (value === undefined) break;
    inArray ||= isArray(value);
    const index = indexOf(part);
    if (value instanceof Doc) value = value.get(part);
    else if (isArray(value) && index !== undefined) value = value[index];
    else return { value: undefined, inArray, viable: false };
  }
  return { value, inArray, viable: true };
}

/** `$rename` is two modifiers: one removes the source, and one sets the destination to what the source held. */
export function* compileRename(source: string, destination: Value): Iterable<[Path, Modifier]> {
  const from = splitUpdatePath(source);
  if (typeof destination !== 'string') fail(Code.BadValue, `The 'to' field for $rename must be a string: ${source}`);
  if (destination.includes('\0')) fail(NULL_BYTE_IN_TARGET, "The 'to' field for $rename cannot contain a null byte");
  checkDynamicParts(from);
  yield [from, UNSET];
  const to = splitUpdatePath(destination);
  if (isPathPrefix(from, to) || isPathPrefix(to, from)) {
    fail(Code.BadValue, `The source and target field for $rename must not be on the same path: ${source}`);
  }
  if (from.some(isDynamic) || to.some(isDynamic))
    fail(Code.BadValue, `The fields of $rename may not be dynamic: ${source}`);
  const receive: Modifier = {
    apply(current, { root }) {
      const { value, inArray, viable } = lookUp(root, from);
      if (!viable) fail(Code.PathNotViable, `Cannot traverse the document to reach '${source}'`);
      if (value === undefined) return current;
      if (inArray) fail(Code.BadValue, `The source field cannot be an array element: '${source}'`);
      if (lookUp(root, to).inArray)
        fail(Code.BadValue, `The destination field cannot be an array element: '${destination}'`);
      return value;
    },
    rewrote: (_value, root) => lookUp(root, from).value !== undefined,
  };
  yield [to, receive];
}
