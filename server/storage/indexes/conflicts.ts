import { sameCollation } from '../../language/collation.ts';
import { Code, equalityKey, fail, formatValue, valuesEqual } from '../../values/index.ts';
import type { IndexDefinition } from '../index-definition.ts';
import { INDEX_KINDS } from './kinds.ts';

const MAX_INDEXES = 64;

/** They make no difference between two indexes, or are compared by their meaning. */
const UNCOMPARED_OPTIONS: ReadonlySet<string> = new Set(
  'v key name background unique sparse collation partialFilterExpression wildcardProjection textIndexVersion 2dsphereIndexVersion'.split(
    ' ',
  ),
);

/** Filters in canonical form differ only if their JSON does, once every value is written out. */
function filterText({ partialFilter }: IndexDefinition): string | undefined {
  return JSON.stringify(partialFilter?.root, (name, value) =>
    name === 'value' || name === 'values' ? equalityKey(value) : value,
  );
}

/** Whether both would have the same entries and constraints. A collection holds only one of such a pair. */
function sameSignature(a: IndexDefinition, b: IndexDefinition): boolean {
  return (
    valuesEqual(a.keyPattern, b.keyPattern) &&
    sameCollation(a.collator, b.collator) &&
    a.unique === b.unique &&
    a.sparse === b.sparse &&
    filterText(a) === filterText(b) &&
    valuesEqual(a.spec.get('wildcardProjection'), b.spec.get('wildcardProjection'))
  );
}

function sameOtherOptions({ spec: a }: IndexDefinition, { spec: b }: IndexDefinition): boolean {
  return [...a.keys, ...b.keys].every((name) => UNCOMPARED_OPTIONS.has(name) || valuesEqual(a.get(name), b.get(name)));
}

/** Whether the index is yet to be built. Throws if it cannot stand beside the others. */
export function isNewIndex(wanted: IndexDefinition, existing: readonly IndexDefinition[]): boolean {
  const conflict = (code: number, problem: string, other: IndexDefinition): never =>
    fail(code, `${problem}. Requested index: ${formatValue(wanted.spec)}, existing index: ${formatValue(other.spec)}`);
  const namesake = existing.find(({ name }) => name === wanted.name);
  if (namesake !== undefined) {
    if (!sameSignature(wanted, namesake)) {
      conflict(Code.IndexKeySpecsConflict, 'An existing index has the same name as the requested index', namesake);
    }
    if (sameOtherOptions(wanted, namesake)) return false;
    conflict(
      Code.IndexOptionsConflict,
      'An equivalent index already exists with the same name but different options',
      namesake,
    );
  }
  const twin = existing.find((other) => sameSignature(wanted, other));
  if (twin !== undefined) {
    if (sameOtherOptions(wanted, twin))
      fail(Code.IndexOptionsConflict, `Index already exists with a different name: ${twin.name}`);
    conflict(Code.IndexOptionsConflict, 'An equivalent index already exists with a different name and options', twin);
  }
  if (INDEX_KINDS.get(wanted.kind)!.onePerCollection && existing.some(({ kind }) => kind === wanted.kind)) {
    fail(Code.CannotCreateIndex, `only one ${wanted.kind} index per collection allowed`);
  }
  if (existing.length >= MAX_INDEXES)
    fail(Code.CannotCreateIndex, `add index fails, too many indexes: the limit is ${MAX_INDEXES}`);
  return true;
}
