import { BsonDecodeError } from './errors.ts';
import { AsciiCache, decodeUtf8, hashByte, SHORT_TEXT } from './text.ts';

// Two caches, so that a run of distinct values cannot push the field names out.
const NAMES = new AsciiCache();
const VALUES = new AsciiCache();
const SCRATCH = new DataView(new ArrayBuffer(8));
/** An int64 whose high word is within this of zero is a safe integer. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;

/** Reads BSON's primitives from bytes, never past `limit`. It knows nothing of documents. */
export class BsonInput {
  readonly bytes: Buffer;
  /** The offset of the next byte to read. */
  position: number;
  /**
   * The offset of the first byte that may not be read.
   * @internal
   */
  limit: number;

  constructor(bytes: Uint8Array, offset = 0) {
    if (!Number.isInteger(offset) || offset < 0 || offset > bytes.length) {
      throw new RangeError(`The offset ${offset} is outside the ${bytes.length} bytes given`);
    }
    this.bytes = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.position = offset;
    this.limit = bytes.length;
  }

  /** Moves past `size` bytes and returns the offset of the first. */
  skip(size: number): number {
    const start = this.position;
    if (size > this.limit - start) throw this.truncated(size);
    this.position = start + size;
    return start;
  }

  readByte(): number {
    return this.bytes[this.skip(1)];
  }

  /** A copy of the next `size` bytes, in memory of its own: a pooled one would keep the whole pool alive. */
  readBytes(size: number): Buffer {
    const start = this.skip(size);
    const copy = Buffer.alloc(size);
    if (size > SHORT_TEXT) this.bytes.copy(copy, 0, start, start + size);
    else for (let i = 0; i < size; i++) copy[i] = this.bytes[start + i];
    return copy;
  }

  readInt32(): number {
    return this.int32At(this.skip(4));
  }

  readInt32BigEndian(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }

  readInt64(): bigint {
    return this.eightBytesAt(this.skip(8)).getBigInt64(0, true);
  }

  /**
   * An int64 as a number where that is exact, and otherwise as a bigint.
   * @internal
   */
  readCompactInt64(): number | bigint {
    const at = this.skip(8);
    const high = this.int32At(at + 4);
    if (high >= -SAFE_HIGH_WORD && high <= SAFE_HIGH_WORD) return high * 2 ** 32 + (this.int32At(at) >>> 0);
    const value = this.eightBytesAt(at).getBigInt64(0, true);
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }

  readDouble(): number {
    return this.eightBytesAt(this.skip(8)).getFloat64(0, true);
  }

  /**
   * Reads a length prefix and checks that what it announces, less `counted` bytes already read, is there.
   * @internal
   */
  readLength(what: string, minimum: number, counted = 0): number {
    const length = this.readInt32();
    if (length < minimum || length - counted > this.limit - this.position) {
      throw this.badLength(what, length, minimum, counted);
    }
    return length;
  }

  /** Text that ends at a zero byte. */
  readCString(): string {
    const { bytes, limit, position: start } = this;
    let end = start;
    let hash = 0;
    let allBits = 0;
    for (; end < limit; end++) {
      const byte = bytes[end];
      if (byte === 0) break;
      hash = hashByte(hash, byte);
      allBits |= byte;
    }
    if (end === limit) throw this.unterminated();
    this.position = end + 1;
    const length = end - start;
    return allBits < 0x80 && length <= SHORT_TEXT ? NAMES.get(bytes, start, length, hash) : this.utf8(start, end);
  }

  skipCString(): void {
    const { bytes, limit } = this;
    let end = this.position;
    while (end < limit && bytes[end] !== 0) end++;
    if (end === limit) throw this.unterminated();
    this.position = end + 1;
  }

  /** Text with a length prefix and a closing zero byte. */
  readString(): string {
    const { bytes } = this;
    const start = this.skipString();
    const end = this.position - 1;
    if (end - start > SHORT_TEXT) return this.utf8(start, end);
    let hash = 0;
    let allBits = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      hash = hashByte(hash, byte);
      allBits |= byte;
    }
    return allBits < 0x80 ? VALUES.get(bytes, start, end - start, hash) : this.utf8(start, end);
  }

  /**
   * Moves past a string and returns the offset of its text.
   * @internal
   */
  skipString(): number {
    const length = this.readLength('string', 1);
    const start = this.position;
    const last = start + length - 1;
    if (this.bytes[last] !== 0) throw new BsonDecodeError(last, 'a string does not end with a zero byte');
    this.position = last + 1;
    return start;
  }

  private int32At(at: number): number {
    const { bytes } = this;
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }

  private eightBytesAt(at: number): DataView {
    SCRATCH.setInt32(0, this.int32At(at), true);
    SCRATCH.setInt32(4, this.int32At(at + 4), true);
    return SCRATCH;
  }

  private utf8(start: number, end: number): string {
    const text = decodeUtf8(this.bytes, start, end);
    if (text === undefined) throw new BsonDecodeError(start, 'the text is not valid UTF-8');
    return text;
  }

  private truncated(size: number): BsonDecodeError {
    return new BsonDecodeError(this.position, `a ${size}-byte value has room for only ${this.limit - this.position}`);
  }

  private unterminated(): BsonDecodeError {
    return new BsonDecodeError(this.position, 'a name or pattern has no closing zero byte');
  }

  private badLength(what: string, length: number, minimum: number, counted: number): BsonDecodeError {
    const room = this.limit - this.position + counted;
    const fault = length < minimum ? `is below the minimum of ${minimum}` : `exceeds the ${room} bytes available`;
    return new BsonDecodeError(this.position - 4, `the ${what} length ${length} ${fault}`);
  }
}
