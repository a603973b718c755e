import type { Document } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { requireDocument } from '../operations/arguments.ts';
import { DELETE_FIELDS, requireReplacement, requireUpdate, UPDATE_FIELDS } from '../operations/statements.ts';

export type WriteKind = 'insert' | 'update' | 'delete';

/** A checked write of either kind of bulk write. */
export interface Write {
  kind: WriteKind;
  isMulti: boolean;
  /** What is inserted, or the update or replacement. */
  change?: Document;
  model: Document;
}

const FIELDS = new Map<unknown, readonly string[]>([
  ['insertOne', ['document']],
  ['replaceOne', ['filter', 'replacement', ...UPDATE_FIELDS]],
  ['updateOne', ['filter', 'update', ...UPDATE_FIELDS]],
  ['updateMany', ['filter', 'update', ...UPDATE_FIELDS]],
  ['deleteOne', ['filter', ...DELETE_FIELDS]],
  ['deleteMany', ['filter', ...DELETE_FIELDS]],
]);

/** `encode` turns what the user inserts, or replaces with, into a document. */
export function readModel(name: string, model: Document, encode = (value: unknown): unknown => value): Write {
  const fields = FIELDS.get(name);
  if (!fields) throw new MongoInvalidArgumentError(`A bulk write takes only ${[...FIELDS.keys()].join(', ')}`);
  for (const field in requireDocument(model, `The argument of ${name}`)) {
    if (model[field] !== undefined && !fields.includes(field))
      throw new MongoInvalidArgumentError(`${name} takes no ${field}`);
  }
  const isMulti = name.endsWith('Many');
  if (name === 'insertOne') return { kind: 'insert', isMulti, change: encode(model.document) as Document, model };
  if (name.startsWith('delete')) return { kind: 'delete', isMulti, model };
  const change = name === 'replaceOne' ? requireReplacement(encode(model.replacement)) : requireUpdate(model.update);
  return { kind: 'update', isMulti, change, model };
}

export function requireWrites<T>(writes: readonly T[]): readonly T[] {
  if (!Array.isArray(writes)) throw new MongoInvalidArgumentError('The writes must be an array');
  if (writes.length === 0) throw new MongoInvalidArgumentError('Invalid BulkOperation, Batch cannot be empty');
  return writes;
}
