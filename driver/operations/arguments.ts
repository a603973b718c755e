// Turns the arguments of the public API into the fields of commands.
import type { Document } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { BSON_OPTION_NAMES } from '../transport/serializer.ts';
import type { IndexSpecification, Sort } from '../types/options.ts';

/** The options that the driver acts on for any operation, and that are no fields of its command. */
const DRIVER_OPTIONS = new Set<string>([
  ...['session', 'signal', 'timeoutMS', 'timeoutMode', 'readPreference', 'readConcern', 'writeConcern'],
  ...['forceServerObjectId', ...BSON_OPTION_NAMES],
]);

const DIRECTIONS = new Map<unknown, 1 | -1>([
  ...[1, '1', 'asc', 'ascending'].map((name) => [name, 1] as const),
  ...[-1, '-1', 'desc', 'descending'].map((name) => [name, -1] as const),
]);

type Entry = readonly [string, unknown];

/** `instanceof` would miss a `Map` from another realm, such as Jest's. */
const isMap = (value: unknown): value is Map<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Map]';

export const entriesOf = (document: object): Entry[] => (isMap(document) ? [...document] : Object.entries(document));

/**
 * Copies options into a command, except those that are `handled` elsewhere. A misspelt one goes to the server too,
 * which refuses it by name, so that none is ignored.
 */
export function forward(command: Document, options: object | undefined, handled?: readonly string[]): Document {
  for (const name in options) {
    const value = (options as Document)[name];
    if (value != null && !DRIVER_OPTIONS.has(name) && !handled?.includes(name) && !(name in command))
      command[name] = value;
  }
  return command;
}

export function requireDocument<T>(value: T, role: string): T & Document {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || '_bsontype' in value) {
    throw new MongoInvalidArgumentError(`${role} must be a document`);
  }
  return value as T & Document;
}

export const requireFilter = (filter: unknown): Document => requireDocument(filter, 'A filter');

export function requireArray<T>(value: readonly T[], role: string): readonly T[] {
  if (!Array.isArray(value)) throw new MongoInvalidArgumentError(`${role} must be an array`);
  return value;
}

export function firstFieldOf(document: Document): string | undefined {
  const fields = typeof document.toBSON === 'function' ? document.toBSON() : document;
  for (const name in fields) return name;
  return isMap(fields) ? fields.keys().next().value : undefined;
}

/** A plain object, or a `Map` where an object would move a field that is named like an integer to the front. */
export function orderedDocument(entries: readonly Entry[]): Document {
  const wouldReorder = entries.length > 1 && entries.some(([name]) => /^\d+$/.test(name));
  return wouldReorder ? new Map(entries) : Object.fromEntries(entries);
}

/** The fields of any spelling of a sort or an index's keys. A name alone means ascending. */
function keyEntries(keys: unknown, isDirection: (value: unknown) => boolean): Entry[] {
  if (typeof keys === 'string') return [[keys, 1]];
  if (!Array.isArray(keys)) return entriesOf(requireDocument(keys, 'A sort or an index key'));
  if (keys.length === 2 && typeof keys[0] === 'string' && isDirection(keys[1])) return [keys as unknown as Entry];
  return keys.flatMap((item) => keyEntries(item, Array.isArray(item) ? () => true : isDirection));
}

export function sortDocument(sort: Sort): Document {
  const isDirection = (value: unknown): boolean => DIRECTIONS.has(value) || (value as Document)?.$meta !== undefined;
  return orderedDocument(
    keyEntries(sort, isDirection).map(([field, direction]) => {
      if (!isDirection(direction))
        throw new MongoInvalidArgumentError(`Invalid sort direction: ${JSON.stringify(direction)}`);
      return [field, DIRECTIONS.get(direction) ?? direction];
    }),
  );
}

export function indexKeyEntries(keys: IndexSpecification): Entry[] {
  return keyEntries(keys, (value) => typeof value === 'number' || /^(2d|2dsphere|text|hashed)$/.test(String(value)));
}
