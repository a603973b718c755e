// Reads a reply as `deserialize` of `bson` does with no options, but faster. It knows the usual types
// only, and leaves a document with any other, or with any fault, to `bson`.
import { Binary, Decimal128, type Document, Long, ObjectId, Timestamp, UUID } from 'bson';
import { BsonReader } from '../bson/reader.ts';
import { BsonType } from '../bson/types.ts';

const UUID_SIZE = 16;
/** What `bson` makes a number of. */
const MAX_PROMOTED = 2n ** 53n;
/** Not an error, which would take long to make. */
const UNUSUAL = Symbol('unusual');

function readDocument(reader: BsonReader): Document {
  const document: Document = {};
  reader.readStartDocument();
  for (let type = reader.readType(); type !== BsonType.End; type = reader.readType()) {
    const name = reader.readName();
    if (name === '__proto__' || name === '$ref') throw UNUSUAL;
    document[name] = readValue(reader, type);
  }
  reader.readEndDocument();
  return document;
}

function readArray(reader: BsonReader): unknown[] {
  const items: unknown[] = [];
  reader.readStartArray();
  for (let type = reader.readType(); type !== BsonType.End; type = reader.readType())
    items.push(readValue(reader, type));
  reader.readEndArray();
  return items;
}

function readValue(reader: BsonReader, type: BsonType): unknown {
  switch (type) {
    case BsonType.String:
      return reader.readString();
    case BsonType.Int32:
      return reader.readInt32();
    case BsonType.Double:
      return reader.readDouble();
    case BsonType.Document:
      return readDocument(reader);
    case BsonType.Array:
      return readArray(reader);
    case BsonType.ObjectId:
      return new ObjectId(reader.readObjectId());
    case BsonType.Boolean:
      return reader.readBoolean();
    case BsonType.DateTime:
      return new Date(Number(reader.readDateTime()));
    case BsonType.Null:
      reader.readNull();
      return null;
    case BsonType.Int64: {
      const value = reader.readInt64();
      return value >= -MAX_PROMOTED && value <= MAX_PROMOTED ? Number(value) : Long.fromBigInt(value);
    }
    case BsonType.Timestamp:
      return new Timestamp(reader.readTimestamp());
    case BsonType.Decimal128:
      return new Decimal128(reader.readDecimal128());
    case BsonType.Binary: {
      const { bytes, subtype } = reader.readBinary();
      return subtype === Binary.SUBTYPE_UUID && bytes.length === UUID_SIZE
        ? new UUID(bytes)
        : new Binary(bytes, subtype);
    }
    default:
      throw UNUSUAL;
  }
}

/** Nothing if `bson` must read it. */
export function readPlainValues(bytes: Uint8Array): Document | undefined {
  try {
    return readDocument(new BsonReader(bytes));
  } catch {
    return undefined;
  }
}
