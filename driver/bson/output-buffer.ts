import { BsonEncodeError, BsonStateError } from './errors.ts';
import { OBJECT_ID_SIZE } from './types.ts';

/** Up to this length, a loop in JavaScript is faster than a call into Node.js. */
const SHORT_COPY = 48;
/** UTF-8 takes at most this many bytes for one UTF-16 code unit. */
const MAX_BYTES_PER_UNIT = 3;
const DIGIT_ZERO = 0x30;
const SCRATCH = new DataView(new ArrayBuffer(8));
const RELEASED = Buffer.alloc(0);

/**
 * A growable buffer of BSON's primitives, all little-endian. Integers wrap to their width, as in a typed array;
 * it is the writers that check values.
 */
export class OutputBuffer {
  private bytes: Buffer;
  private end = 0;

  constructor(initialCapacity = 1024) {
    this.bytes = Buffer.allocUnsafe(initialCapacity);
  }

  /** The number of bytes written, which is also the position of the next. */
  get size(): number {
    return this.end;
  }

  writeByte(value: number): void {
    const at = this.claim(1);
    this.bytes[at] = value;
  }

  writeBytes(source: Uint8Array, offset = 0, length = source.length - offset): void {
    checkRange(offset, length, source.length);
    const at = this.claim(length);
    const { bytes } = this;
    if (length <= SHORT_COPY) for (let i = 0; i < length; i++) bytes[at + i] = source[offset + i];
    else bytes.set(length === source.length ? source : source.subarray(offset, offset + length), at);
  }

  writeInt32(value: number): void {
    this.setInt32(this.claim(4), value);
  }

  writeInt32BigEndian(value: number): void {
    const at = this.claim(4);
    const { bytes } = this;
    bytes[at] = value >> 24;
    bytes[at + 1] = value >> 16;
    bytes[at + 2] = value >> 8;
    bytes[at + 3] = value;
  }

  /** A number must be an integer. */
  writeInt64(value: number | bigint): void {
    if (typeof value === 'bigint') {
      SCRATCH.setBigInt64(0, value, true);
      this.writeWords(SCRATCH.getInt32(0, true), SCRATCH.getInt32(4, true));
    } else {
      this.writeWords(value | 0, Math.floor(value / 2 ** 32) | 0);
    }
  }

  writeDouble(value: number): void {
    SCRATCH.setFloat64(0, value, true);
    this.writeWords(SCRATCH.getInt32(0, true), SCRATCH.getInt32(4, true));
  }

  writeObjectId(id: Uint8Array): void {
    checkSize('An ObjectId', id, OBJECT_ID_SIZE);
    this.writeBytes(id);
  }

  /** Text and a closing zero byte. The text itself may hold none. */
  writeCString(text: string): void {
    if (this.writeShortAscii(text)) return;
    checkCString(text);
    this.writeUtf8(text);
  }

  /** The name of an array's element: the index in decimal, as a C string. */
  writeArrayIndex(index: number): void {
    let digits = 1;
    for (let bound = 10; bound <= index; bound *= 10) digits++;
    const start = this.claim(digits + 1);
    const { bytes } = this;
    bytes[start + digits] = 0;
    for (let at = start + digits - 1, rest = index; at >= start; at--, rest = (rest / 10) | 0) {
      bytes[at] = DIGIT_ZERO + (rest % 10);
    }
  }

  /** A length, the text and a closing zero byte. A lone surrogate becomes U+FFFD. */
  writeString(text: string): void {
    const start = this.claim(4);
    if (!this.writeShortAscii(text)) this.writeUtf8(text);
    this.setInt32(start, this.end - start - 4);
  }

  /** Leaves room for a length that counts its own four bytes, and returns the position to give `endLength`. */
  startLength(): number {
    const start = this.claim(4);
    this.setInt32(start, 0);
    return start;
  }

  /** Fills in the length of all that was written since `startLength`. */
  endLength(start: number): void {
    this.patchInt32(start, this.end - start);
  }

  /** Overwrites a byte that is already written. */
  patchByte(position: number, value: number): void {
    checkRange(position, 1, this.end);
    this.bytes[position] = value;
  }

  /** Overwrites four bytes that are already written. */
  patchInt32(position: number, value: number): void {
    checkRange(position, 4, this.end);
    this.setInt32(position, value);
  }

  /** Drops everything from `size` on. The memory is kept for what is written next. */
  truncate(size: number): void {
    checkRange(0, size, this.end);
    this.end = size;
  }

  /** The bytes written, without a copy: patching, or writing after `truncate`, shows through. */
  view(): Buffer {
    this.checkOpen();
    return this.bytes.subarray(0, this.end);
  }

  /** A copy of the bytes written. */
  toBuffer(): Buffer {
    this.checkOpen();
    const copy = Buffer.allocUnsafe(this.end);
    this.bytes.copy(copy, 0, 0, this.end);
    return copy;
  }

  /** Writes a copy of the bytes to a stream, and returns their number. */
  pipe(stream: { write(chunk: Uint8Array): unknown }): number {
    stream.write(this.toBuffer());
    return this.end;
  }

  /** Lets go of the memory. Any further use fails. */
  close(): void {
    this.bytes = RELEASED;
    this.end = 0;
  }

  /** Appends `size` bytes for the caller to fill, and returns the position of the first. */
  private claim(size: number): number {
    const start = this.end;
    if (start + size > this.bytes.length) this.grow(size);
    this.end = start + size;
    return start;
  }

  private grow(extra: number): void {
    this.checkOpen();
    const larger = Buffer.allocUnsafe(Math.max(this.end + extra, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, this.end);
    this.bytes = larger;
  }

  private checkOpen(): void {
    if (this.bytes === RELEASED) throw new BsonStateError('The output buffer is closed');
  }

  private setInt32(at: number, value: number): void {
    const { bytes } = this;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    bytes[at + 3] = value >> 24;
  }

  private writeWords(low: number, high: number): void {
    const at = this.claim(8);
    this.setInt32(at, low);
    this.setInt32(at + 4, high);
  }

  /** Writes the text and a zero byte if it is short ASCII without a zero of its own. */
  private writeShortAscii(text: string): boolean {
    const { length } = text;
    if (length > SHORT_COPY) return false;
    const start = this.claim(length + 1);
    const { bytes } = this;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code === 0 || code >= 0x80) {
        this.end = start;
        return false;
      }
      bytes[start + i] = code;
    }
    bytes[start + length] = 0;
    return true;
  }

  private writeUtf8(text: string): void {
    const room = this.bytes.length - this.end;
    // Measuring the text costs a pass over it, which is needed only when the worst case does not fit.
    if (text.length * MAX_BYTES_PER_UNIT > room) {
      const size = Buffer.byteLength(text);
      if (size > room) this.grow(size + 1);
    }
    this.end += this.bytes.write(text, this.end);
    this.writeByte(0);
  }
}

function checkRange(start: number, length: number, size: number): void {
  if (start >>> 0 !== start || length >>> 0 !== length || start + length > size) {
    throw new RangeError(`The range from ${start} to ${start + length} is outside the ${size} bytes present`);
  }
}

export function checkCString(text: string): void {
  if (text.includes('\0')) {
    throw new BsonEncodeError(`A name or pattern cannot hold a zero character: ${JSON.stringify(text)}`);
  }
}

export function checkSize(what: string, bytes: Uint8Array, size: number): void {
  if (bytes.length !== size) throw new BsonEncodeError(`${what} has ${size} bytes, not ${bytes.length}`);
}
