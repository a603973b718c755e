import { Doc } from './document.ts';
import { Type } from './scalars.ts';
import { isArray } from './value.ts';
import type { Value } from './value.ts';

/** Below this length, a loop beats the call into Node.js. */
const SHORT_TEXT = 24;
/** One larger number would make V8 box that field in every document. */
const MAX_REMEMBERED_BYTES = 2 ** 30 - 1;
/** A length and a closing byte, then a type and an empty name for the next level. */
const MIN_BYTES_PER_LEVEL = 7;

export function utf8Length(text: string): number {
  if (text.length > SHORT_TEXT) return Buffer.byteLength(text);
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x7f) return Buffer.byteLength(text);
  return text.length;
}

const stringSize = (text: string): number => utf8Length(text) + 5;

/** What an array spends on its elements' type bytes and indexes, which BSON spells out as field names. */
export function itemHeaderBytes(length: number): number {
  let bytes = 3 * length;
  for (let power = 10; power < length; power *= 10) bytes += length - power;
  return bytes;
}

/** Only a count that ran to the end is kept. */
function remembered(doc: Doc, size: number, limit: number): number {
  if (size <= limit && size <= MAX_REMEMBERED_BYTES) doc.knownBytes = size | 0;
  return size;
}

function measureDocument(doc: Doc, limit: number): number {
  const width = doc.size;
  let size = 5 + doc.shape.nameBytes + 2 * width;
  for (let i = 0; i < width && size <= limit; i++) size += bsonSize(doc.valueAt(i), limit - size);
  return remembered(doc, size, limit);
}

/** The `bsonSize` of an updated document. It does not visit the values that it shares with its former version. */
export function bsonSizeAfter(before: Doc, after: Doc, limit: number): number {
  if (before.shape !== after.shape || before.knownBytes === 0) return bsonSize(after, limit);
  let size = before.knownBytes;
  for (let i = 0; i < after.size; i++) {
    if (after.valueAt(i) === before.valueAt(i)) continue;
    const bytes = bsonSize(after.valueAt(i), limit);
    if (bytes > limit) return bytes;
    size += bytes - bsonSize(before.valueAt(i));
  }
  return remembered(after, size, limit);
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
  if (value instanceof Doc) return value.knownBytes || measureDocument(value, limit);
  if (isArray(value)) {
    let size = 5 + itemHeaderBytes(value.length);
    for (let i = 0; i < value.length && size <= limit; i++) size += bsonSize(value[i], limit - size);
    return size;
  }
  switch (value.type) {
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
    if (value.knownBytes > 0 && value.knownBytes <= levels * MIN_BYTES_PER_LEVEL) return false;
    for (let i = 0; i < value.size; i++) if (nestsDeeperThan(value.valueAt(i), levels - 1)) return true;
  } else if (isArray(value)) {
    if (levels === 0) return true;
    for (const item of value) if (nestsDeeperThan(item, levels - 1)) return true;
  }
  return false;
}
