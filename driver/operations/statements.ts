// The statements of write commands, as single writes and both kinds of bulk write build them.
import { type Document, ObjectId } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import type { Sort } from '../types/options.ts';
import { firstFieldOf, requireDocument, requireFilter, sortDocument } from './arguments.ts';

/** The options that belong to one statement, and not to its command. */
export const UPDATE_FIELDS = ['upsert', 'arrayFilters', 'collation', 'hint', 'sort'];
export const DELETE_FIELDS = ['collation', 'hint'];

/** Gives a document an `_id` if it needs one, as a field of the caller's own object, and returns its `_id`. */
export function ensureId(
  document: Document,
  options: MongoOptions,
  leaveToServer = options.forceServerObjectId,
): unknown {
  requireDocument(document, 'What is inserted');
  const isMap = typeof document.get === 'function' && typeof document.set === 'function' && Symbol.iterator in document;
  const given = isMap ? document.get('_id') : document._id;
  if (given !== undefined || leaveToServer) return given;
  const id = options.pkFactory ? options.pkFactory.createPk() : new ObjectId();
  if (isMap) document.set('_id', id);
  else document._id = id;
  return id;
}

export function requireUpdate(update: unknown): Document {
  const stages = Array.isArray(update) ? update : [update];
  if (
    stages.length === 0 ||
    !stages.every((stage) => firstFieldOf(requireDocument(stage, 'An update'))?.startsWith('$'))
  ) {
    throw new MongoInvalidArgumentError('Update document requires atomic operators');
  }
  return update as Document;
}

export function requireReplacement(replacement: unknown): Document {
  const document = requireDocument(replacement, 'A replacement');
  if (firstFieldOf(document)?.startsWith('$')) {
    throw new MongoInvalidArgumentError('Replacement document must not contain atomic operators');
  }
  return document;
}

/** Copies the named options that are set. */
export function withFields(statement: Document, names: readonly string[], options?: Document): Document {
  if (!options) return statement;
  for (const name of names) {
    if (options[name] != null) statement[name] = name === 'sort' ? sortDocument(options.sort as Sort) : options[name];
  }
  return statement;
}

/** `change` is a checked update or replacement. */
export function updateStatement(filter: unknown, change: Document, multi: boolean, options?: Document): Document {
  const statement = multi ? { q: requireFilter(filter), u: change, multi } : { q: requireFilter(filter), u: change };
  return withFields(statement, UPDATE_FIELDS, options);
}

export function deleteStatement(filter: unknown, multi: boolean, options?: Document): Document {
  return withFields({ q: requireFilter(filter), limit: multi ? 0 : 1 }, DELETE_FIELDS, options);
}
