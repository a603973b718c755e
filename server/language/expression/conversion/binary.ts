// Binary data to and from text and numbers, by the rules of `$convert`.
import { isUtf8 } from 'node:buffer';
import { Binary, Code, UUID_SUBTYPE, fail, formatValue } from '../../../values/index.ts';
import type { Double } from '../../../values/index.ts';

export const FORMATS = ['auto', 'base64', 'base64url', 'hex', 'utf8', 'uuid'] as const;
export type Format = (typeof FORMATS)[number];
export const BYTE_ORDERS = ['little', 'big'] as const;
export type ByteOrder = (typeof BYTE_ORDERS)[number];

const refuse = (reason: string): never =>
  fail(Code.ConversionFailure, `Failed to convert binData in $convert with no onError value: ${reason}`);

export function binaryToString(binary: Binary, format: Format): string {
  switch (format) {
    case 'auto':
      return binaryToString(binary, binary.isUuid ? 'uuid' : 'base64');
    case 'uuid':
      return binary.isUuid ? binary.toUuidString() : refuse('it does not hold a UUID');
    case 'hex':
      return binary.bytes.toString('hex').toUpperCase();
    case 'utf8':
      return isUtf8(binary.bytes) ? binary.bytes.toString() : refuse('it is not valid UTF-8');
    default:
      return binary.bytes.toString(format);
  }
}

/** Node.js decodes anything, skipping what it does not understand. */
function isWellFormed(text: string, format: Format): boolean {
  switch (format) {
    case 'base64':
      return text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text);
    case 'base64url':
      return (text.endsWith('=') ? text.length % 4 === 0 : text.length % 4 !== 1) && /^[\w-]*={0,2}$/.test(text);
    case 'hex':
      return text.length % 2 === 0 && /^[\da-f]*$/i.test(text);
    case 'uuid':
      return /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
    default:
      return true;
  }
}

export function stringToBinary(text: string, format: Format, subtype: number): Binary {
  if (format === 'auto') return refuse("the format 'auto' cannot read a string");
  if ((format === 'uuid') !== (subtype === UUID_SUBTYPE))
    refuse("the format 'uuid' and subtype 4 go only with each other");
  if (!isWellFormed(text, format)) refuse(`${formatValue(text)} is not valid ${format}`);
  return new Binary(
    format === 'uuid' ? Buffer.from(text.replaceAll('-', ''), 'hex') : Buffer.from(text, format),
    subtype,
  );
}

/** The bytes in little-endian order. */
function numberBytes({ bytes }: Binary, byteOrder: ByteOrder, lengths: readonly number[]): Buffer {
  if (!lengths.includes(bytes.length)) refuse(`its length is ${bytes.length}, not one of ${lengths.join(', ')}`);
  return byteOrder === 'big' ? Buffer.from(bytes).reverse() : bytes;
}

export function binaryToInteger(binary: Binary, byteOrder: ByteOrder, bits: 32 | 64): bigint {
  const bytes = numberBytes(binary, byteOrder, bits === 32 ? [1, 2, 4] : [1, 2, 4, 8]);
  return bytes.length === 8 ? bytes.readBigInt64LE() : BigInt(bytes.readIntLE(0, bytes.length));
}

export function binaryToDouble(binary: Binary, byteOrder: ByteOrder): number {
  const bytes = numberBytes(binary, byteOrder, [4, 8]);
  return bytes.length === 8 ? bytes.readDoubleLE() : bytes.readFloatLE();
}

export function numberToBinary(value: number | bigint | Double, byteOrder: ByteOrder, subtype: number): Binary {
  const bytes = Buffer.alloc(typeof value === 'number' ? 4 : 8);
  if (typeof value === 'number') bytes.writeInt32LE(value);
  else if (typeof value === 'bigint') bytes.writeBigInt64LE(value);
  else bytes.writeDoubleLE(value.value);
  return new Binary(byteOrder === 'big' ? bytes.reverse() : bytes, subtype);
}

export function binaryWithSubtype(binary: Binary, subtype: number): Binary {
  return binary.subtype === subtype ? binary : refuse(`subtype ${binary.subtype} cannot become subtype ${subtype}`);
}
