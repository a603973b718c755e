/*
 * The value model. Each BSON type has exactly one representation:
 *
 *   int32: number (always whole and in range)   int64: bigint   double: Double   decimal128: Decimal
 *   string, boolean, null and array: JavaScript's own      document: Doc      the rest: scalars.ts
 *
 * JavaScript's `undefined` means a missing field and is never inside a document or an array.
 * All values are immutable, so they are shared freely.
 */
import type { Decimal } from './decimal.ts';
import type { Doc } from './document.ts';
import { BSON_UNDEFINED, Type } from './scalars.ts';
import type * as scalars from './scalars.ts';

export type Numeric = number | bigint | scalars.Double | Decimal;

/** The values that are class instances. They are told apart by `type`. */
export type Boxed =
  | Doc
  | Decimal
  | scalars.Double
  | scalars.DateTime
  | scalars.ObjectId
  | scalars.Binary
  | scalars.Regex
  | scalars.Timestamp
  | scalars.JavaScript
  | scalars.JavaScriptWithScope
  | scalars.BsonSymbol
  | scalars.DbPointer
  | scalars.Marker;

export type Value = number | bigint | string | boolean | null | Boxed | readonly Value[];
export type MaybeValue = Value | undefined;

export const isArray = Array.isArray as (value: unknown) => value is readonly Value[];

/** Null, missing or BSON's undefined. */
export function isNullish(value: MaybeValue): boolean {
  return value === null || value === undefined || value === BSON_UNDEFINED;
}

export function typeOf(value: MaybeValue): Type {
  if (typeof value === 'object') {
    if (value === null) return Type.Null;
    return isArray(value) ? Type.Array : value.type;
  }
  if (typeof value === 'number') return Type.Int32;
  if (typeof value === 'string') return Type.String;
  if (typeof value === 'boolean') return Type.Boolean;
  return value === undefined ? Type.Missing : Type.Int64;
}

/** The names that `$type` uses. */
export const TYPE_NAMES: ReadonlyMap<Type, string> = new Map([
  [Type.Missing, 'missing'],
  [Type.Double, 'double'],
  [Type.String, 'string'],
  [Type.Document, 'object'],
  [Type.Array, 'array'],
  [Type.Binary, 'binData'],
  [Type.Undefined, 'undefined'],
  [Type.ObjectId, 'objectId'],
  [Type.Boolean, 'bool'],
  [Type.Date, 'date'],
  [Type.Null, 'null'],
  [Type.Regex, 'regex'],
  [Type.DbPointer, 'dbPointer'],
  [Type.JavaScript, 'javascript'],
  [Type.Symbol, 'symbol'],
  [Type.JavaScriptWithScope, 'javascriptWithScope'],
  [Type.Int32, 'int'],
  [Type.Timestamp, 'timestamp'],
  [Type.Int64, 'long'],
  [Type.Decimal, 'decimal'],
  [Type.MaxKey, 'maxKey'],
  [Type.MinKey, 'minKey'],
]);

export function typeName(value: MaybeValue): string {
  return TYPE_NAMES.get(typeOf(value))!;
}

/** False for false, zero of any type, null, missing and undefined. Empty strings and arrays are true. */
export function isTruthy(value: MaybeValue): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' || isArray(value)) return true;
  if (typeof value !== 'object' || value === null) return Boolean(value);
  if (value.type === Type.Double) return value.value !== 0;
  return value.type === Type.Decimal ? !value.isZero : value !== BSON_UNDEFINED;
}

/** The type that `$type` and `$convert` mean by a number. They number MinKey as a signed byte. */
export function typeNumbered(number: number | undefined): Type | undefined {
  if (number === -1) return Type.MinKey;
  return number !== Type.MinKey && TYPE_NAMES.has(number as Type) ? (number as Type) : undefined;
}
