import { Doc } from './document.ts';
import { Type } from './scalars.ts';
import { isArray } from './value.ts';
import type { Value } from './value.ts';

/** Below this length, a loop beats the call into Node.js. */
const SHORT_TEXT = 24;

export function utf8Length(text: string): number {
  if (text.length > SHORT_TEXT) return Buffer.byteLength(text);
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x7f) return Buffer.byteLength(text);
  return text.length;
}

const stringSize = (text: string): number => utf8Length(text) + 5;

/** The digits in all the indexes of an array, which BSON spells out as field names. */
function indexDigits(length: number): number {
  let digits = length;
  for (let power = 10; power < length; power *= 10) digits += length - power;
  return digits;
}

/**
 * The bytes that the value takes in BSON, without a type byte or a name. Counting stops soon after
 * `limit`: parts may be shared, so a value that is small in memory can be astronomically large.
 */
export function bsonSize(value: Value, limit = Infinity): number {
  if (typeof value === 'number') return 4;
  if (typeof value === 'string') return stringSize(value);
  if (typeof value === 'boolean') return 1;
  if (typeof value === 'bigint') return 8;
  if (value === null) return 0;
  if (isArray(value)) {
    let size = 5 + 2 * value.length + indexDigits(value.length);
    for (let i = 0; i < value.length && size <= limit; i++) size += bsonSize(value[i], limit - size);
    return size;
  }
  switch (value.type) {
    case Type.Document: {
      let size = 5 + value.shape.nameBytes + 2 * value.size;
      for (let i = 0; i < value.size && size <= limit; i++) size += bsonSize(value.valueAt(i), limit - size);
      return size;
    }
    case Type.Double:
    case Type.Date:
    case Type.Timestamp:
      return 8;
    case Type.ObjectId:
      return 12;
    case Type.Decimal:
      return 16;
    case Type.Binary:
      return 5 + value.bytes.length;
    case Type.Regex:
      return utf8Length(value.pattern) + utf8Length(value.options) + 2;
    case Type.JavaScript:
      return stringSize(value.code);
    case Type.Symbol:
      return stringSize(value.text);
    case Type.JavaScriptWithScope:
      return 4 + stringSize(value.code) + bsonSize(value.scope, limit);
    case Type.DbPointer:
      return stringSize(value.namespace) + 12;
    default:
      return 0;
  }
}

/** Whether documents and arrays nest more than `levels` deep. `{}` is one level. */
export function nestsDeeperThan(value: Value, levels: number): boolean {
  if (value instanceof Doc) {
    if (levels === 0) return true;
    for (let i = 0; i < value.size; i++) if (nestsDeeperThan(value.valueAt(i), levels - 1)) return true;
  } else if (isArray(value)) {
    if (levels === 0) return true;
    for (const item of value) if (nestsDeeperThan(item, levels - 1)) return true;
  }
  return false;
}
