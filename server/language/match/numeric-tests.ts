import { Binary, exactInt64, isNumeric, roundToInt64 } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import type { BitTest } from './node.ts';
import type { ValueTest } from './traversal.ts';

/** A finite number of any type, cut towards zero, if that fits an int64. */
export function truncatedInt64(value: MaybeValue): bigint | undefined {
  return isNumeric(value) ? roundToInt64(value, 'truncate') : undefined;
}

export function modTest(divisor: bigint, remainder: bigint): ValueTest {
  const nearDivisor = Number(divisor);
  const nearRemainder = Number(remainder);
  return (value) => {
    // Rounding a huge operand changes nothing for an int32.
    if (typeof value === 'number') return value % nearDivisor === nearRemainder;
    const integer = truncatedInt64(value);
    return integer !== undefined && integer % divisor === remainder;
  };
}

const SIGN_POSITION = 63;

/** Only the bytes that have bits, so that a far position costs no memory. */
function maskBytes(mask: readonly number[] | Binary): { indexes: number[]; bits: number[] } {
  const indexes: number[] = [];
  const bits: number[] = [];
  const add = (index: number, byte: number): void => {
    indexes.push(index);
    bits.push(byte);
  };
  if (mask instanceof Binary) mask.bytes.forEach((byte, index) => byte !== 0 && add(index, byte));
  else for (const position of mask) add(position >> 3, 1 << (position & 7));
  return { indexes, bits };
}

/** Numbers are sign-extended without end, and binary data is padded with zeros. */
function byteAt(value: number | bigint | Binary, index: number): number {
  if (typeof value === 'number') return value >> Math.min(index * 8, 31);
  if (typeof value === 'bigint') return Number((value >> BigInt(Math.min(index * 8, SIGN_POSITION))) & 0xffn);
  return index < value.bytes.length ? value.bytes[index] : 0;
}

export function bitTest(operator: BitTest, mask: readonly number[] | Binary): ValueTest {
  const { indexes, bits } = maskBytes(mask);
  // Every test looks for one witness: a clear bit or a set one, which proves an "any" or refutes an "all".
  const flip = operator === '$bitsAllSet' || operator === '$bitsAnyClear' ? 0xff : 0;
  const ifWitnessed = operator === '$bitsAnySet' || operator === '$bitsAnyClear';
  return (value) => {
    const subject = typeof value === 'number' || value instanceof Binary ? value : exactInt64(value);
    if (subject === undefined) return false;
    for (let i = 0; i < indexes.length; i++)
      if (((byteAt(subject, indexes[i]) ^ flip) & bits[i]) !== 0) return ifWitnessed;
    return !ifWitnessed;
  };
}
