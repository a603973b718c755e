import { Doc, formatValue, isArray, typeName, typeOf, valuesIdentical } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';

/** One way in which an answer is not the expected one. `undefined` stands for something that is not there. */
export interface Difference {
  readonly kind: 'value' | 'type' | 'field order' | 'document order' | 'error';
  readonly path: string;
  readonly expected: MaybeValue;
  readonly actual: MaybeValue;
}

/** What may differ without being a difference. */
export interface Leniency {
  /** Nested arrays are bags, as the results of `$addToSet` are. */
  readonly anyArrayOrder?: boolean;
  /** Whether two values that are not identical mean the same, such as the ids that two servers generated. */
  equivalent?(expected: Value, actual: Value): boolean;
  /** Is given each pair that `equivalent` accepted within documents that matched. */
  paired?(expected: Value, actual: Value): void;
}

const SHOWN_CHARACTERS = 300;
const child = (path: string, name: string | number): string => (path === '' ? `${name}` : `${path}.${name}`);

/** Identical values have the same key; so may a few others. */
const keyOf = (value: Value): string => `${typeOf(value)}${formatValue(value)}`;

/** Compares values, their BSON types and their field order. */
export class Comparison {
  private readonly pairs: [Value, Value][] = [];

  constructor(private readonly leniency: Leniency = {}) {}

  /** The first difference, if there is one. */
  exactly(expected: MaybeValue, actual: MaybeValue, path = ''): Difference | undefined {
    return this.settle(this.values(expected, actual, path));
  }

  /** With `subset`, `actual` may hold more. */
  inAnyOrder(expected: readonly Value[], actual: readonly Value[], path = '', subset = false): Difference | undefined {
    return this.settle(this.bags(expected, actual, path, subset));
  }

  private settle(difference: Difference | undefined): Difference | undefined {
    const pairs = this.pairs.splice(0);
    if (difference === undefined) for (const pair of pairs) this.leniency.paired?.(...pair);
    return difference;
  }

  private values(expected: MaybeValue, actual: MaybeValue, path: string): Difference | undefined {
    if (expected === undefined || actual === undefined) {
      return expected === actual ? undefined : { kind: 'value', path, expected, actual };
    }
    if (expected instanceof Doc && actual instanceof Doc) return this.documents(expected, actual, path);
    if (isArray(expected) && isArray(actual)) {
      return this.leniency.anyArrayOrder ? this.bags(expected, actual, path) : this.lists(expected, actual, path);
    }
    if (valuesIdentical(expected, actual)) return undefined;
    if (this.leniency.equivalent?.(expected, actual)) return void this.pairs.push([expected, actual]);
    return { kind: typeOf(expected) === typeOf(actual) ? 'value' : 'type', path, expected, actual };
  }

  private documents(expected: Doc, actual: Doc, path: string): Difference | undefined {
    const aligned = expected.size === actual.size && expected.keys.every((key, i) => key === actual.keys[i]);
    if (aligned) return this.lists(expected.values(), actual.values(), path, expected.keys);
    for (const key of [...expected.keys, ...actual.keys]) {
      const difference = this.values(expected.get(key), actual.get(key), child(path, key));
      if (difference) return difference;
    }
    return { kind: 'field order', path, expected: expected.keys, actual: actual.keys };
  }

  private lists(
    expected: readonly Value[],
    actual: readonly Value[],
    path: string,
    names?: readonly string[],
  ): Difference | undefined {
    for (let i = 0; i < Math.max(expected.length, actual.length); i++) {
      const difference = this.values(expected[i], actual[i], child(path, names?.[i] ?? i));
      if (difference) return difference;
    }
    return undefined;
  }

  private matches(expected: Value, actual: MaybeValue): boolean {
    const known = this.pairs.length;
    if (this.values(expected, actual, '') === undefined) return true;
    this.pairs.length = known;
    return false;
  }

  private bags(
    expected: readonly Value[],
    actual: readonly Value[],
    path: string,
    subset = false,
  ): Difference | undefined {
    // Most elements have an identical partner, which a table finds at once.
    const byKey = new Map<string, number[]>();
    for (let i = actual.length - 1; i >= 0; i--) {
      const key = keyOf(actual[i]);
      if (byKey.get(key)?.push(i) === undefined) byKey.set(key, [i]);
    }
    const free = new Set(actual.keys());
    const unmatched = [...expected.keys()].filter((i) => {
      const candidates = byKey.get(keyOf(expected[i])) ?? [];
      const found = candidates.findLastIndex((j) => valuesIdentical(expected[i], actual[j]));
      return found < 0 || !free.delete(candidates.splice(found, 1)[0]);
    });
    const takePartner = (value: Value): boolean => {
      for (const j of free) if (this.matches(value, actual[j])) return free.delete(j);
      return false;
    };
    const missing = unmatched.find((i) => !takePartner(expected[i]));
    const left = [...free];
    if (missing === undefined) {
      return subset || left.length === 0 ? undefined : this.values(undefined, actual[left[0]], child(path, left[0]));
    }
    const id = idOf(expected[missing]);
    const namesake = left.find((j) => id !== undefined && this.matches(id, idOf(actual[j])));
    const likeliest = namesake ?? (expected.length === actual.length ? left[0] : undefined);
    return this.values(
      expected[missing],
      likeliest === undefined ? undefined : actual[likeliest],
      child(path, missing),
    );
  }
}

const idOf = (value: Value): MaybeValue => (value instanceof Doc ? value.get('_id') : undefined);

function show(value: MaybeValue, withType: boolean): string {
  if (value === undefined) return 'nothing';
  const text = formatValue(value, SHOWN_CHARACTERS).slice(0, SHOWN_CHARACTERS * 2);
  return withType ? `${text} (${typeName(value)})` : text;
}

/** One line, such as `n: type: expected 1 (int), got 1 (long)`. */
export function describeDifference(difference: Difference, [first, second] = ['expected', 'got']): string {
  const { kind, path, expected, actual } = difference;
  const typed = kind === 'type';
  return `${path === '' ? '' : `${path}: `}${kind}: ${first} ${show(expected, typed)}, ${second} ${show(actual, typed)}`;
}
