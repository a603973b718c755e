// Older drivers stored a UUID as binary subtype 3, each in a byte order of its own.
import { Binary, UUID } from 'bson';
import type { UuidRepresentation } from '../connection-string/option-table.ts';

/** Where each stored byte comes from. Each order is its own inverse. */
const LEGACY_BYTE_ORDERS: Partial<Record<UuidRepresentation, number[]>> = {
  pythonLegacy: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
  javaLegacy: [7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8],
  csharpLegacy: [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15],
};
const SUBTYPE_UUID_LEGACY = 3;

export interface UuidTranslator {
  toStored<T>(value: T): T;
  fromStored<T>(value: T): T;
}

/** A copy of a value with each binary replaced. */
function mapBinaries(value: unknown, replace: (binary: Binary) => Binary): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if ('_bsontype' in value) return value._bsontype === 'Binary' ? replace(value as Binary) : value;
  if ('toBSON' in value && typeof value.toBSON === 'function') return mapBinaries(value.toBSON(), replace);
  if (Array.isArray(value)) return value.map((item) => mapBinaries(item, replace));
  const mapEntry = ([key, item]: [string, unknown]): [string, unknown] => [key, mapBinaries(item, replace)];
  const kind = Object.prototype.toString.call(value);
  if (kind === '[object Map]') return new Map([...(value as Map<string, unknown>)].map(mapEntry));
  return kind === '[object Object]' ? Object.fromEntries(Object.entries(value).map(mapEntry)) : value;
}

/** None is needed for the standard representation, which is how `bson` stores a `UUID`. */
export function uuidTranslator(representation: UuidRepresentation = 'unspecified'): UuidTranslator | undefined {
  const order = LEGACY_BYTE_ORDERS[representation];
  if (!order) return undefined;
  const reorder = ({ buffer }: Binary): Uint8Array => Uint8Array.from(order, (index) => buffer[index]);
  const toStored = (binary: Binary): Binary =>
    'toHexString' in binary ? new Binary(reorder(binary), SUBTYPE_UUID_LEGACY) : binary;
  const fromStored = (binary: Binary): Binary =>
    binary.sub_type === SUBTYPE_UUID_LEGACY && binary.length() === order.length ? new UUID(reorder(binary)) : binary;
  return {
    toStored: <T>(value: T) => mapBinaries(value, toStored) as T,
    fromStored: <T>(value: T) => mapBinaries(value, fromStored) as T,
  };
}
