/*
 * MongoDB's total order over values. Sorts, indexes, `$cmp` and equality all use it. What makes a
 * query differ from it (type bracketing, array traversal, NaN) belongs to the match language.
 */
import { Doc } from './document.ts';
import { compareNumbers } from './numbers.ts';
import { DateTime, Double, ObjectId, Type } from './scalars.ts';
import type * as scalars from './scalars.ts';
import { isArray, typeOf } from './value.ts';
import type { Boxed, MaybeValue, Numeric, Value } from './value.ts';

/** A collation other than `simple`. Where one is optional, `undefined` compares by code point. */
export interface Collator {
  /** The full specification with its defaults, as `listIndexes` shows it. */
  readonly spec: Doc;
  compare(a: string, b: string): number;
}

const TYPES_IN_ORDER: readonly (readonly Type[])[] = [
  [Type.MinKey],
  [Type.Missing, Type.Undefined],
  [Type.Null],
  [Type.Int32, Type.Int64, Type.Double, Type.Decimal],
  [Type.String, Type.Symbol],
  [Type.Document],
  [Type.Array],
  [Type.Binary],
  [Type.ObjectId],
  [Type.Boolean],
  [Type.Date],
  [Type.Timestamp],
  [Type.Regex],
  [Type.DbPointer],
  [Type.JavaScript],
  [Type.JavaScriptWithScope],
  [Type.MaxKey],
];
const RANKS = new Uint8Array(256);
TYPES_IN_ORDER.forEach((types, rank) => types.forEach((type) => (RANKS[type] = rank)));

/** Values of equal rank compare by content; others by rank. */
export function typeRank(value: MaybeValue): number {
  return RANKS[typeOf(value)];
}

const ascending = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);
const FIRST_SURROGATE = 0xd800;
const AFTER_SURROGATES = 0xe000;

/** By code point, which is UTF-8's byte order. JavaScript's `<` differs once surrogates are involved. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x === y) continue;
    if (x >= FIRST_SURROGATE && y >= FIRST_SURROGATE && x < AFTER_SURROGATES !== y < AFTER_SURROGATES) {
      return x < y ? 1 : -1;
    }
    return x < y ? -1 : 1;
  }
  return a.length < b.length ? -1 : 1;
}

function compareText(a: string, b: string, collator: Collator | undefined): number {
  return collator === undefined ? compareStrings(a, b) : Math.sign(collator.compare(a, b));
}

function compareDocs(a: Doc, b: Doc, collator: Collator | undefined): number {
  const shared = Math.min(a.size, b.size);
  for (let i = 0; i < shared; i++) {
    const x = a.valueAt(i);
    const y = b.valueAt(i);
    const order =
      ascending(typeRank(x), typeRank(y)) || compareStrings(a.keys[i], b.keys[i]) || compareValues(x, y, collator);
    if (order !== 0) return order;
  }
  return ascending(a.size, b.size);
}

function compareArrays(a: readonly Value[], b: readonly Value[], collator: Collator | undefined): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compareValues(a[i], b[i], collator);
    if (order !== 0) return order;
  }
  return ascending(a.length, b.length);
}

function compareObjectIds(a: ObjectId, b: ObjectId): number {
  if (a.high !== b.high) return a.high >>> 0 < b.high >>> 0 ? -1 : 1;
  if (a.middle !== b.middle) return a.middle >>> 0 < b.middle >>> 0 ? -1 : 1;
  return a.low === b.low ? 0 : a.low >>> 0 < b.low >>> 0 ? -1 : 1;
}

const textOf = (value: MaybeValue): string => (typeof value === 'string' ? value : (value as scalars.BsonSymbol).text);

/** `other` has the rank of `a`, and they are neither dates nor ObjectIds. */
function compareBoxed(a: Boxed, other: MaybeValue, collator: Collator | undefined): number {
  switch (a.type) {
    case Type.Double:
    case Type.Decimal:
      return compareNumbers(a, other as Numeric);
    case Type.Document:
      return compareDocs(a, other as Doc, collator);
    case Type.Symbol:
      return compareText(a.text, textOf(other), collator);
    case Type.Binary: {
      const { bytes, subtype } = other as typeof a;
      return ascending(a.bytes.length, bytes.length) || ascending(a.subtype, subtype) || a.bytes.compare(bytes);
    }
    case Type.Timestamp:
      return ascending(a.seconds, (other as typeof a).seconds) || ascending(a.increment, (other as typeof a).increment);
    case Type.Regex:
      return (
        compareStrings(a.pattern, (other as typeof a).pattern) || compareStrings(a.options, (other as typeof a).options)
      );
    case Type.DbPointer: {
      const { namespace, id } = other as typeof a;
      const byLength = ascending(Buffer.byteLength(a.namespace), Buffer.byteLength(namespace));
      return byLength || compareStrings(a.namespace, namespace) || compareObjectIds(a.id, id);
    }
    case Type.JavaScript:
      return compareStrings(a.code, (other as typeof a).code);
    case Type.JavaScriptWithScope:
      return (
        compareStrings(a.code, (other as typeof a).code) || compareDocs(a.scope, (other as typeof a).scope, undefined)
      );
    default:
      return 0;
  }
}

/** -1, 0 or 1. Missing sorts with undefined, below null. */
export function compareValues(a: MaybeValue, b: MaybeValue, collator?: Collator): number {
  if (a === b) return 0;
  if (typeof a === 'number' && typeof b === 'number') return a < b ? -1 : 1;
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b, collator);
  if (a instanceof Double && b instanceof Double) {
    // Ties and NaN take the long way.
    if (a.value < b.value) return -1;
    if (a.value > b.value) return 1;
  }
  if (a instanceof ObjectId && b instanceof ObjectId) return compareObjectIds(a, b);
  if (a instanceof DateTime && b instanceof DateTime) return a.millis < b.millis ? -1 : a.millis > b.millis ? 1 : 0;
  const byRank = typeRank(a) - typeRank(b);
  if (byRank !== 0) return byRank < 0 ? -1 : 1;
  if (a === null || a === undefined) return 0;
  if (typeof a === 'object') {
    return isArray(a) ? compareArrays(a, b as readonly Value[], collator) : compareBoxed(a, b, collator);
  }
  if (typeof a === 'string') return compareText(a, textOf(b), collator);
  return typeof a === 'boolean' ? (a ? 1 : -1) : compareNumbers(a, b as Numeric);
}

export function valuesEqual(a: MaybeValue, b: MaybeValue, collator?: Collator): boolean {
  if (a === b) return true;
  if (typeof a === 'number' && typeof b === 'number') return false;
  if (typeof a === 'string' && typeof b === 'string' && collator === undefined) return false;
  return compareValues(a, b, collator) === 0;
}

/** Whether both encode to the same bytes: 1 and 1.0 are equal, but not identical. */
export function valuesIdentical(a: MaybeValue, b: MaybeValue): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || a === null || typeOf(a) !== typeOf(b)) return false;
  if (isArray(a)) {
    const items = b as readonly Value[];
    return a.length === items.length && a.every((item, i) => valuesIdentical(item, items[i]));
  }
  if (a instanceof Doc) {
    const doc = b as Doc;
    const sameAt = (key: string, i: number): boolean =>
      key === doc.keys[i] && valuesIdentical(a.valueAt(i), doc.valueAt(i));
    return a.size === doc.size && a.keys.every(sameAt);
  }
  if (a instanceof Double) return Object.is(a.value, (b as Double).value);
  if (a.type === Type.Decimal) return a.toBits() === (b as typeof a).toBits();
  if (a.type === Type.JavaScriptWithScope && !valuesIdentical(a.scope, (b as typeof a).scope)) return false;
  return compareValues(a, b) === 0;
}
