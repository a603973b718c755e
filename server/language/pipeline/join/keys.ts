// The values by which documents are joined.
import { Doc, arrayIndexOf, isArray } from '../../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../../values/index.ts';
import { pathLocator } from '../../match/traversal.ts';

export type KeysOf = (doc: Doc) => readonly MaybeValue[];

function gather(value: MaybeValue, path: Path, depth: number, found: Value[]): void {
  if (depth === path.length) {
    if (isArray(value)) for (const item of value) found.push(item);
    else if (value !== undefined) found.push(value);
  } else if (value instanceof Doc) {
    gather(value.get(path[depth]), path, depth + 1, found);
  } else if (isArray(value)) {
    const index = arrayIndexOf(path[depth]);
    if (index !== undefined) gather(value[index], path, depth + 1, found);
    else for (const item of value) if (item instanceof Doc) gather(item, path, depth, found);
  }
}

/** What a document looks for: every value at the path, with a final array giving its elements. */
export function localKeys(doc: Doc, path: Path): Value[] {
  const found: Value[] = [];
  gather(doc, path, 0, found);
  return found;
}

/**
 * What a document is found by: every value for which `{ path: { $eq: value } }` matches it.
 * With `mustExist`, a document that lacks the path altogether has no key, not even null.
 */
export function foreignKeys(path: string, mustExist = false): KeysOf {
  let found: Value[] = [];
  let exists = false;
  const visit = pathLocator(path, {
    test(value) {
      exists ||= value !== undefined;
      found.push(value ?? null);
      return false;
    },
  });
  return (doc) => {
    found = [];
    exists = false;
    visit(doc);
    return exists || !mustExist ? found : [];
  };
}
