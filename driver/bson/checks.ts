// What a value must satisfy to be written. Callers in plain JavaScript can pass anything.
import { BsonEncodeError } from './errors.ts';

export function checkCString(text: string): void {
  if (text.includes('\0')) {
    throw new BsonEncodeError(`A name or pattern cannot hold a zero character: ${JSON.stringify(text)}`);
  }
}

export function checkBytes(what: string, bytes: Uint8Array): void {
  // Not `instanceof`, which fails for an array from another realm.
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
    throw new BsonEncodeError(`${what} must be a Uint8Array`);
}

export function checkSize(what: string, bytes: Uint8Array, size: number): void {
  checkBytes(what, bytes);
  if (bytes.length !== size) throw new BsonEncodeError(`${what} has ${size} bytes, not ${bytes.length}`);
}

export function checkText(value: string): string {
  if (typeof value !== 'string') throw unfit(value, 'a string');
  return value;
}

export function checkInt64(value: number | bigint): number | bigint {
  if (typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)) return value;
  throw unfit(value, 'an int64');
}

export function unfit(value: unknown, wanted: string): BsonEncodeError {
  const shown = typeof value === 'number' || typeof value === 'bigint' ? value : `a value of type ${typeof value}`;
  return new BsonEncodeError(`Cannot write ${shown} as ${wanted}`);
}
