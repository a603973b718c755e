// Between BSON bytes and the value model. Field order, repeated names, regex options and NaN payloads all
// survive, so a client gets back the bytes that it gave. Only an array's index names are written afresh.
//
// Bytes from outside go through the checked reader. Values are well formed by construction, so they go straight
// to the output buffer, without the writer's state machine.
import { BsonDecodeError, BsonDepthError, BsonEncodeError } from '../../driver/bson/errors.ts';
import { OutputBuffer } from '../../driver/bson/output-buffer.ts';
import { BsonReader } from '../../driver/bson/reader.ts';
import { BsonType, OLD_BINARY_SUBTYPE } from '../../driver/bson/types.ts';
import { Decimal } from './decimal.ts';
import { Doc, DocBuilder } from './document.ts';
import { Code, fail } from './errors.ts';
import { MAX_DEPTH } from './limits.ts';
import { Binary, BSON_UNDEFINED, BsonSymbol, DateTime, DbPointer, Double, JavaScript } from './scalars.ts';
import { JavaScriptWithScope, MAX_KEY, MIN_KEY, ObjectId, Regex, Timestamp, Type } from './scalars.ts';
import { itemHeaderBytes } from './size.ts';
import { isArray, type Boxed, type Value } from './value.ts';

/** MongoDB counts the levels below the top one. */
const MAX_DECODED_DEPTH = MAX_DEPTH + 1;
/** Backstops, well beyond any document inside its reply: values share parts, so a small one can spell out hugely. */
const MAX_ENCODED_DEPTH = 2 * MAX_DEPTH;
const MAX_ENCODED_BYTES = 128 * 1024 * 1024;
const MIN_RESERVED_ITEMS = 64;
/** For the rest of the reply. */
const ROOM_AFTER_BATCH = 1024;

/**
 * Decodes the document that starts at `offset`. The result shares no memory with `bytes`.
 * @throws ServerError `InvalidBSON` with the offset and the cause, or `Overflow` if it nests too deeply
 */
export function decodeDocument(bytes: Uint8Array, offset = 0): Doc {
  try {
    return readDocument(new BsonReader(bytes, { offset, maxDepth: MAX_DECODED_DEPTH }), { areExact: true });
  } catch (error) {
    if (error instanceof BsonDepthError) {
      fail(Code.Overflow, `BSONObj exceeds maximum nested object depth of ${MAX_DEPTH} at offset ${error.offset}`);
    }
    if (error instanceof BsonDecodeError) fail(Code.InvalidBSON, error.message);
    throw error;
  }
}

export function encodeDocument(doc: Doc): Buffer {
  const output = new OutputBuffer();
  writeDocument(output, doc);
  return output.view();
}

/** Appends the document. On failure the output is left as it was. */
export function writeDocument(output: OutputBuffer, doc: Doc): void {
  const start = output.size;
  try {
    writeFields(output, doc, 1, start + MAX_ENCODED_BYTES);
  } catch (error) {
    output.truncate(start);
    if (error instanceof BsonEncodeError) fail(Code.BadValue, error.message);
    throw error;
  }
}

/** A document's size is that of its bytes, until an array turns up whose index names are not of the usual length. */
interface Sizes {
  areExact: boolean;
}

function readDocument(reader: BsonReader, sizes: Sizes): Doc {
  const builder = new DocBuilder();
  const start = reader.position;
  reader.readStartDocument();
  for (let type = reader.readType(); type !== BsonType.End; type = reader.readType()) {
    builder.add(reader.readName(), readValue(reader, sizes, type));
  }
  reader.readEndDocument();
  const doc = builder.build();
  if (sizes.areExact) doc.knownBytes = reader.position - start;
  return doc;
}

function readArray(reader: BsonReader, sizes: Sizes): Value[] {
  const items: Value[] = [];
  reader.readStartArray();
  const start = reader.position;
  let valueBytes = 0;
  for (let type = reader.readType(); type !== BsonType.End; type = reader.readType()) {
    const valueStart = reader.position;
    items.push(readValue(reader, sizes, type));
    valueBytes += reader.position - valueStart;
  }
  if (reader.position - start - valueBytes !== itemHeaderBytes(items.length)) sizes.areExact = false;
  reader.readEndArray();
  // The copy has no spare capacity, which a stored document would keep for good.
  return items.slice();
}

const DOUBLE_SLOT_BITS = 12;
const RECENT_DOUBLES = new Array<Double | undefined>(2 ** DOUBLE_SLOT_BITS).fill(undefined);
/** Lets a miss be seen without touching the cached object. */
const RECENT_NUMBERS = new Float64Array(2 ** DOUBLE_SLOT_BITS).fill(Number.NaN);

/** A double takes 48 bytes, and prices or ratings recur, so stored documents share those that were read lately. */
function sharedDouble(value: number): Double {
  const slot = Math.imul(value * 1000, 0x9e3779b1) >>> (32 - DOUBLE_SLOT_BITS);
  // A NaN has a payload of its own.
  if (!Number.isNaN(value) && Object.is(RECENT_NUMBERS[slot], value)) return RECENT_DOUBLES[slot]!;
  RECENT_NUMBERS[slot] = value;
  return (RECENT_DOUBLES[slot] = new Double(value));
}

const createObjectId = (high: number, middle: number, low: number): ObjectId => new ObjectId(high, middle, low);

function readValue(reader: BsonReader, sizes: Sizes, type: Exclude<BsonType, BsonType.End>): Value {
  switch (type) {
    case BsonType.String:
      return reader.readString();
    case BsonType.Int32:
      return reader.readInt32();
    case BsonType.Document:
      return readDocument(reader, sizes);
    case BsonType.Array:
      return readArray(reader, sizes);
    case BsonType.Double:
      return sharedDouble(reader.readDouble());
    case BsonType.ObjectId:
      return reader.readObjectIdWords(createObjectId);
    case BsonType.Boolean:
      return reader.readBoolean();
    case BsonType.DateTime:
      return new DateTime(reader.readDateTime());
    case BsonType.Int64:
      return reader.readInt64();
    case BsonType.Null:
      reader.readNull();
      return null;
    case BsonType.Binary:
      return readBinary(reader);
    case BsonType.Timestamp: {
      const { t, i } = reader.readTimestamp();
      return new Timestamp(t, i);
    }
    case BsonType.Decimal128: {
      const bytes = reader.readDecimal128();
      return Decimal.fromBits((bytes.readBigUInt64LE(8) << 64n) | bytes.readBigUInt64LE(0));
    }
    case BsonType.Regex: {
      const { pattern, options } = reader.readRegex();
      return new Regex(pattern, options);
    }
    case BsonType.Code:
      return new JavaScript(reader.readCode());
    case BsonType.CodeWithScope:
      return new JavaScriptWithScope(reader.readCodeWithScope(), readDocument(reader, sizes));
    case BsonType.Symbol:
      return new BsonSymbol(reader.readSymbol());
    case BsonType.DbPointer: {
      const { namespace, id } = reader.readDbPointer();
      return new DbPointer(namespace, ObjectId.fromHex(id.toString('hex')));
    }
    case BsonType.Undefined:
      reader.readUndefined();
      return BSON_UNDEFINED;
    case BsonType.MinKey:
      reader.readMinKey();
      return MIN_KEY;
    case BsonType.MaxKey:
      reader.readMaxKey();
      return MAX_KEY;
  }
}

function readBinary(reader: BsonReader): Binary {
  const { subtype, bytes } = reader.readBinary();
  if (subtype !== OLD_BINARY_SUBTYPE) return new Binary(bytes, subtype);
  // To the server, the repeated length is part of the payload.
  const payload = Buffer.alloc(4 + bytes.length);
  bytes.copy(payload, payload.writeInt32LE(bytes.length));
  return new Binary(payload, subtype);
}

function writeFields(output: OutputBuffer, doc: Doc, depth: number, ceiling: number): void {
  const start = startContainer(output, depth);
  const { keys } = doc;
  for (let i = 0; i < keys.length; i++) writeElement(output, keys[i], doc.valueAt(i), depth, ceiling);
  output.writeByte(BsonType.End);
  output.endLength(start);
}

/** A cursor has measured its documents, so its batch need not be copied as the output grows. */
function roomForBatch(items: readonly Value[]): number {
  let bytes = itemHeaderBytes(items.length) + ROOM_AFTER_BATCH;
  for (const item of items) if (item instanceof Doc) bytes += item.knownBytes;
  return bytes;
}

function writeItems(output: OutputBuffer, items: readonly Value[], depth: number, ceiling: number): void {
  const start = startContainer(output, depth);
  if (items.length >= MIN_RESERVED_ITEMS) output.reserve(Math.min(roomForBatch(items), ceiling - start));
  for (let i = 0; i < items.length; i++) writeElement(output, i, items[i], depth, ceiling);
  output.writeByte(BsonType.End);
  output.endLength(start);
}

function startContainer(output: OutputBuffer, depth: number): number {
  if (depth > MAX_ENCODED_DEPTH) fail(Code.Overflow, 'cannot convert document to BSON because it nests too deeply');
  return output.startLength();
}

function writeHeader(output: OutputBuffer, type: number, name: string | number): OutputBuffer {
  output.writeElementHeader(type, name);
  return output;
}

function writeElement(output: OutputBuffer, name: string | number, value: Value, depth: number, ceiling: number): void {
  if (output.size > ceiling) fail(Code.BSONObjectTooLarge, `A document exceeds ${MAX_ENCODED_BYTES} bytes as BSON`);
  if (typeof value === 'string') {
    writeHeader(output, BsonType.String, name).writeString(value);
  } else if (typeof value === 'number') {
    if ((value | 0) !== value) fail(Code.InternalError, `The field '${name}' holds ${value}, which is not an int32`);
    writeHeader(output, BsonType.Int32, name).writeInt32(value);
  } else if (typeof value === 'boolean') {
    writeHeader(output, BsonType.Boolean, name).writeByte(value ? 1 : 0);
  } else if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) !== value) {
      fail(Code.InternalError, `The field '${name}' holds ${value}, which is not an int64`);
    }
    writeHeader(output, BsonType.Int64, name).writeInt64(value);
  } else if (value === null) {
    writeHeader(output, BsonType.Null, name);
  } else if (isArray(value)) {
    writeItems(writeHeader(output, BsonType.Array, name), value, depth + 1, ceiling);
  } else if (value instanceof Doc) {
    writeFields(writeHeader(output, BsonType.Document, name), value, depth + 1, ceiling);
  } else if (typeof value?.type !== 'number') {
    fail(Code.InternalError, `The field '${name}' holds something that is not a BSON value`);
  } else {
    writeBoxed(writeHeader(output, value.type, name), value, depth, ceiling);
  }
}

function writeBoxed(output: OutputBuffer, value: Exclude<Boxed, Doc>, depth: number, ceiling: number): void {
  switch (value.type) {
    case Type.Double:
      return output.writeDouble(value.value);
    case Type.ObjectId:
      return writeObjectId(output, value);
    case Type.Date:
      return output.writeInt64(value.millis);
    case Type.Timestamp:
      output.writeInt32(value.increment);
      return output.writeInt32(value.seconds);
    case Type.Binary:
      output.writeInt32(value.bytes.length);
      output.writeByte(value.subtype);
      return output.writeBytes(value.bytes);
    case Type.Decimal: {
      const bits = value.toBits();
      output.writeInt64(bits);
      return output.writeInt64(bits >> 64n);
    }
    case Type.Regex:
      output.writeCString(value.pattern);
      return output.writeCString(value.options);
    case Type.JavaScript:
      return output.writeString(value.code);
    case Type.JavaScriptWithScope: {
      const start = output.startLength();
      output.writeString(value.code);
      writeFields(output, value.scope, depth + 1, ceiling);
      return output.endLength(start);
    }
    case Type.Symbol:
      return output.writeString(value.text);
    case Type.DbPointer:
      output.writeString(value.namespace);
      return writeObjectId(output, value.id);
    case Type.Undefined:
    case Type.MinKey:
    case Type.MaxKey:
      return;
  }
}

function writeObjectId(output: OutputBuffer, id: ObjectId): void {
  output.writeInt32BigEndian(id.high);
  output.writeInt32BigEndian(id.middle);
  output.writeInt32BigEndian(id.low);
}
