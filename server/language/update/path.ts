import { Code, MAX_DEPTH, fail } from '../../values/index.ts';
import type { Path } from '../../values/index.ts';

export const POSITIONAL = '$';

/** The `id` of `$[id]`, which is empty for `$[]`. */
export function identifierOf(part: string): string | undefined {
  return part.startsWith('$[') && part.endsWith(']') ? part.slice(2, -1) : undefined;
}

/** Whether the part stands for array elements that only a document can tell. */
export const isDynamic = (part: string): boolean => part === POSITIONAL || identifierOf(part) !== undefined;

/** The array index that a part spells. Unlike a filter, an update allows leading zeros. */
export const indexOf = (part: string): number | undefined => (/^\d+$/.test(part) ? Number(part) : undefined);

export function splitUpdatePath(text: string): Path {
  // `split` is a call into the runtime.
  const path = text.includes('.') ? text.split('.') : [text];
  if (text === '') fail(Code.EmptyFieldName, 'An empty update path is not valid.');
  if (path.includes(''))
    fail(Code.EmptyFieldName, `The update path '${text}' contains an empty field name, which is not allowed.`);
  if (path.length > MAX_DEPTH) fail(Code.Overflow, `An update path may have at most ${MAX_DEPTH} parts`);
  return path;
}

export function checkDynamicParts(path: Path): void {
  if (path.indexOf(POSITIONAL) !== path.lastIndexOf(POSITIONAL)) {
    fail(Code.BadValue, `Too many positional (i.e. '$') elements found in path '${path.join('.')}'`);
  }
  if (isDynamic(path[0])) fail(Code.BadValue, `The path '${path.join('.')}' cannot begin with '${path[0]}'`);
}
