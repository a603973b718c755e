import type { BsonReader } from './reader.ts';
import { BsonType, type ScalarType } from './types.ts';
import type { BsonWriter } from './writer.ts';

export interface PipeOptions {
  /** Writes further elements at the end of the piped document. */
  extra?: (writer: BsonWriter) => void;
  /** Asked before each element. On `true` the pipe stops, and leaves the reader and the writer where they are. */
  abort?: () => boolean;
}

/** A loop, not a recursion, so that no depth limit can overflow the stack. */
export function pipeDocument(reader: BsonReader, writer: BsonWriter, { extra, abort }: PipeOptions): void {
  const outerDepth = reader.depth;
  reader.readStartDocument();
  writer.writeStartDocument();
  while (reader.depth > outerDepth) {
    if (abort?.()) break;
    const type = reader.readType();
    if (reader.state === 'name') writer.writeName(reader.readName());
    if (type === BsonType.Array) {
      reader.readStartArray();
      writer.writeStartArray();
    } else if (type === BsonType.Document || type === BsonType.CodeWithScope) {
      if (type === BsonType.CodeWithScope) writer.writeCodeWithScope(reader.readCodeWithScope());
      reader.readStartDocument();
      writer.writeStartDocument();
    } else if (type !== BsonType.End) {
      copyScalar(type, reader, writer);
    } else if (reader.containerKind === 'array') {
      reader.readEndArray();
      writer.writeEndArray();
    } else {
      reader.readEndDocument();
      if (reader.depth === outerDepth) extra?.(writer);
      writer.writeEndDocument();
    }
  }
}

function copyScalar(type: ScalarType, reader: BsonReader, writer: BsonWriter): BsonWriter {
  switch (type) {
    case BsonType.String:
      return writer.writeString(reader.readString());
    case BsonType.Int32:
      return writer.writeInt32(reader.readInt32());
    case BsonType.Double:
      return writer.writeDouble(reader.readDouble());
    case BsonType.Boolean:
      return writer.writeBoolean(reader.readBoolean());
    case BsonType.ObjectId:
      return writer.writeObjectId(reader.readObjectId());
    case BsonType.DateTime:
      return writer.writeDateTime(reader.readDateTime());
    case BsonType.Int64:
      return writer.writeInt64(reader.readInt64());
    case BsonType.Decimal128:
      return writer.writeDecimal128(reader.readDecimal128());
    case BsonType.Binary:
      return writer.writeBinary(reader.readBinary());
    case BsonType.Timestamp:
      return writer.writeTimestamp(reader.readTimestamp());
    case BsonType.Regex:
      return writer.writeRegex(reader.readRegex());
    case BsonType.Code:
      return writer.writeCode(reader.readCode());
    case BsonType.Symbol:
      return writer.writeSymbol(reader.readSymbol());
    case BsonType.DbPointer:
      return writer.writeDbPointer(reader.readDbPointer());
    case BsonType.Null:
      reader.readNull();
      return writer.writeNull();
    case BsonType.Undefined:
      reader.readUndefined();
      return writer.writeUndefined();
    case BsonType.MinKey:
      reader.readMinKey();
      return writer.writeMinKey();
    case BsonType.MaxKey:
      reader.readMaxKey();
      return writer.writeMaxKey();
  }
}
