/*
 * The keys of an ordinary index. A missing field is null, and an empty array is BSON's undefined. An array
 * gives a key for each element, and fields that lie below one array take their values from the same element.
 * Two arrays side by side would multiply, so MongoDB refuses them.
 */
import { BSON_UNDEFINED, BsonSymbol, Code, Doc, arrayIndexOf, fail, fieldReader, isArray } from '../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../values/index.ts';
import type { ArrayObserver, IndexColumn, IndexKey, KeyScheme } from '../index-definition.ts';
import { distinctKeys, keyOrder } from './key-order.ts';
import { valueColumn } from './kind.ts';
import type { IndexKind } from './kind.ts';

const AMBIGUOUS_POSITION = 16746;

/** A column whose path has been followed for `depth` parts. */
interface Descent {
  readonly column: number;
  readonly path: Path;
  readonly depth: number;
}

/** Follows a path through documents, and stops at the first array. */
export function fieldOrArrayReader(path: string): (doc: Doc) => MaybeValue {
  const readers = path.split('.').map(fieldReader);
  if (readers.length === 1) return readers[0];
  return (doc) => {
    let value: MaybeValue = doc;
    for (let i = 0; i < readers.length && !isArray(value); i++) {
      value = value instanceof Doc ? readers[i](value) : undefined;
    }
    return value;
  };
}

function elementNamed(items: readonly Value[], part: string): MaybeValue {
  const element = items[arrayIndexOf(part) ?? items.length];
  if (element !== undefined && items.some((item) => item instanceof Doc && item.has(part))) {
    fail(AMBIGUOUS_POSITION, `Ambiguous field name found in array: '${part}' is both a position and a field`);
  }
  return element;
}

/** The path of the first array on the way, which counts as parallel even if only one position of it is indexed. */
function firstArrayOn(parent: Value, { path, depth }: Descent): Path | undefined {
  let value: MaybeValue = parent;
  while (depth < path.length && value instanceof Doc) {
    value = value.get(path[depth++]);
    if (isArray(value)) return path.slice(0, depth);
  }
  return undefined;
}

function refuseParallel(first: Path, second: Path): void {
  if (first.length === second.length && first.every((part, i) => part === second[i])) return;
  fail(Code.CannotIndexParallelArrays, `cannot index parallel arrays [${second.at(-1)}] [${first.at(-1)}]`);
}

class ArrayExpansion {
  readonly keys: IndexKey[] = [];
  private readonly values: MaybeValue[] = [];

  constructor(
    private readonly sparse: boolean,
    private readonly observer: ArrayObserver | undefined,
  ) {}

  /** Fills in the columns from `parent`, which is the document or an element of an array in it. */
  expand(parent: Value, descents: readonly Descent[]): void {
    let array: { items: readonly Value[]; path: Path } | undefined;
    let firstCrossed: Path | undefined;
    const below: Descent[] = [];
    for (const descent of descents) {
      const { column, path } = descent;
      const [value, depth, spreads] = this.follow(parent, descent);
      const crossed = firstArrayOn(parent, descent);
      if (crossed !== undefined) refuseParallel((firstCrossed ??= crossed), crossed);
      if (!spreads) {
        this.values[column] = value;
        continue;
      }
      const arrayPath = path.slice(0, depth);
      if (array !== undefined) refuseParallel(array.path, arrayPath);
      array = { items: value as readonly Value[], path: arrayPath };
      below.push({ column, path, depth });
    }
    if (array === undefined) return this.emit();
    for (const item of array.items.length > 0 ? array.items : [BSON_UNDEFINED]) this.expand(item, below);
  }

  /** Gives the value reached, its depth, and whether it is an array whose elements are to be indexed. */
  private follow(parent: Value, { path, depth }: Descent): [MaybeValue, number, boolean] {
    if (depth === path.length) return [parent, depth, false];
    let value: MaybeValue = parent;
    while (depth < path.length) {
      value = value instanceof Doc ? value.get(path[depth]) : undefined;
      depth++;
      while (isArray(value)) {
        this.observer?.noteArray(path.slice(0, depth).join('.'));
        const element: MaybeValue = depth < path.length ? elementNamed(value, path[depth]) : undefined;
        if (element === undefined) return [value, depth, true];
        if (++depth === path.length)
          return [isArray(element) && element.length === 0 ? BSON_UNDEFINED : element, depth, false];
        value = element;
      }
    }
    return [value, depth, false];
  }

  private emit(): void {
    if (this.sparse && this.values.every((value) => value === undefined)) return;
    this.keys.push(this.values.map((value) => value ?? null));
  }
}

/** The keys of plain fields. A kind with columns of its own may use this for the others. */
export function ordinaryKeys(columns: readonly IndexColumn[], sparse: boolean): KeyScheme['keysOf'] {
  const readers = columns.map(({ path }) => fieldOrArrayReader(path));
  const descents = columns.map(({ path }, column) => ({ column, path: path.split('.'), depth: 0 }));
  const order = keyOrder(columns);
  return (doc, observer) => {
    const key = new Array<Value>(readers.length);
    let present = !sparse;
    for (let i = 0; i < readers.length; i++) {
      const value = readers[i](doc);
      if (isArray(value)) {
        const expansion = new ArrayExpansion(sparse, observer);
        expansion.expand(doc, descents);
        return distinctKeys(expansion.keys, order);
      }
      present ||= value !== undefined;
      key[i] = value ?? null;
    }
    return present ? [key] : [];
  };
}

function holdsSymbol(value: Value): boolean {
  if (isArray(value)) return value.some(holdsSymbol);
  return value instanceof Doc ? holdsSymbol(value.values()) : value instanceof BsonSymbol;
}

export const ordinaryIndex: IndexKind = {
  define({ keyPattern, collator, sparse }) {
    const columns = keyPattern.entries().map(([path, order]) => valueColumn(path, order, collator));
    const decidingFields = columns.map(({ path }) => path.split('.', 1)[0]);
    const keysOf = ordinaryKeys(columns, sparse);
    if (collator === undefined) return { columns, sparse, decidingFields, keysOf };
    const collatedKeysOf: KeyScheme['keysOf'] = (doc, observer) => {
      const keys = keysOf(doc, observer);
      if (holdsSymbol(keys)) fail(Code.CannotBuildIndexKeys, 'Cannot index type Symbol with a collation');
      return keys;
    };
    return { columns, sparse, decidingFields, keysOf: collatedKeysOf };
  },
};
