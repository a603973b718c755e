import { BsonDecodeError } from './errors.ts';
import { BsonNavigator, EMPTY_CODE_WITH_SCOPE_SIZE } from './navigator.ts';
import { BsonType, DECIMAL128_SIZE, OBJECT_ID_SIZE, OLD_BINARY_SUBTYPE } from './types.ts';
import type { BinaryValue, DbPointerValue, RegexValue, TimestampValue } from './types.ts';

/**
 * A pull reader of binary BSON.
 *
 * Each `read…` of a value first reads the element's type and skips its name, if that is still to do. Given a
 * `name`, it checks that the field has that name. Byte arrays that it returns are copies.
 */
export class BsonReader extends BsonNavigator {
  readDouble(name?: string): number {
    return this.begin(BsonType.Double, name).readDouble();
  }

  readString(name?: string): string {
    return this.begin(BsonType.String, name).readString();
  }

  readBinary(name?: string): BinaryValue<Buffer> {
    const input = this.begin(BsonType.Binary, name);
    let length = this.readBinaryLength();
    const subtype = input.readByte();
    if (subtype === OLD_BINARY_SUBTYPE) length = this.readOldBinaryLength(length);
    return { subtype, bytes: input.readBytes(length) };
  }

  /** The subtype of the binary value that comes next, without moving. */
  peekBinarySubtype(): number {
    return this.peekBinary().subtype;
  }

  /** The number of bytes that `readBinary` would return, without moving. */
  peekBinarySize(): number {
    return this.peekBinary().size;
  }

  readUndefined(name?: string): void {
    this.begin(BsonType.Undefined, name);
  }

  /** The 12 bytes of an ObjectId. */
  readObjectId(name?: string): Buffer {
    return this.begin(BsonType.ObjectId, name).readBytes(OBJECT_ID_SIZE);
  }

  /**
   * Passes an ObjectId to `create` as three big-endian int32 words, and allocates nothing itself.
   * @internal
   */
  readObjectIdWords<T>(create: (high: number, middle: number, low: number) => T, name?: string): T {
    const input = this.begin(BsonType.ObjectId, name);
    return create(input.readInt32BigEndian(), input.readInt32BigEndian(), input.readInt32BigEndian());
  }

  readBoolean(name?: string): boolean {
    const byte = this.begin(BsonType.Boolean, name).readByte();
    if (byte > 1) throw new BsonDecodeError(this.position - 1, `a boolean is ${byte}, not 0 or 1`);
    return byte === 1;
  }

  /** Milliseconds since the epoch: a number, or a bigint beyond the safe integers. */
  readDateTime(name?: string): number | bigint {
    return this.begin(BsonType.DateTime, name).readCompactInt64();
  }

  readNull(name?: string): void {
    this.begin(BsonType.Null, name);
  }

  readRegex(name?: string): RegexValue {
    const input = this.begin(BsonType.Regex, name);
    return { pattern: input.readCString(), options: input.readCString() };
  }

  readDbPointer(name?: string): DbPointerValue<Buffer> {
    const input = this.begin(BsonType.DbPointer, name);
    return { namespace: input.readString(), id: input.readBytes(OBJECT_ID_SIZE) };
  }

  readCode(name?: string): string {
    return this.begin(BsonType.Code, name).readString();
  }

  readSymbol(name?: string): string {
    return this.begin(BsonType.Symbol, name).readString();
  }

  /** Returns the code. Its scope follows: read it as a document. */
  readCodeWithScope(name?: string): string {
    const input = this.begin(BsonType.CodeWithScope, name);
    const start = input.position;
    const length = input.readLength('code with scope', EMPTY_CODE_WITH_SCOPE_SIZE, 4);
    const code = input.readString();
    const scopeStart = input.position;
    if (scopeStart + input.readInt32() !== start + length) {
      throw new BsonDecodeError(start, `the code with scope length ${length} is not that of its code and scope`);
    }
    input.position = scopeStart;
    this.next = 'scope';
    return code;
  }

  readInt32(name?: string): number {
    return this.begin(BsonType.Int32, name).readInt32();
  }

  readTimestamp(name?: string): TimestampValue {
    const input = this.begin(BsonType.Timestamp, name);
    const i = input.readInt32() >>> 0;
    return { t: input.readInt32() >>> 0, i };
  }

  readInt64(name?: string): bigint {
    return this.begin(BsonType.Int64, name).readInt64();
  }

  /** The 16 bytes of a decimal128, least significant first. */
  readDecimal128(name?: string): Buffer {
    return this.begin(BsonType.Decimal128, name).readBytes(DECIMAL128_SIZE);
  }

  readMinKey(name?: string): void {
    this.begin(BsonType.MinKey, name);
  }

  readMaxKey(name?: string): void {
    this.begin(BsonType.MaxKey, name);
  }

  private readOldBinaryLength(outerLength: number): number {
    const start = this.position;
    if (outerLength >= 4 && this.input.readInt32() === outerLength - 4) return outerLength - 4;
    throw new BsonDecodeError(start, 'the two lengths of a binary value of subtype 2 disagree');
  }

  private peekBinary(): { subtype: number; size: number } {
    return this.peek(() => {
      const input = this.begin(BsonType.Binary, undefined);
      const length = this.readBinaryLength();
      const subtype = input.readByte();
      return { subtype, size: subtype === OLD_BINARY_SUBTYPE ? this.readOldBinaryLength(length) : length };
    });
  }
}
