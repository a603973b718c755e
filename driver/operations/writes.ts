// Writes of one statement.
import type { Document } from 'bson';
import { MongoInvalidArgumentError, MongoServerError, MongoWriteConcernError } from '../errors/errors.ts';
import type { Scope } from '../scope.ts';
import type { Reply } from '../transport/serializer.ts';
import type { DeleteOptions, FindOneAndUpdateOptions, InsertOneOptions, UpdateOptions } from '../types/options.ts';
import type { DeleteResult, InsertOneResult, UpdateResult } from '../types/results.ts';
import { forward, requireFilter, sortDocument } from './arguments.ts';
import { Call } from './call.ts';
import { DELETE_FIELDS, deleteStatement, ensureId, UPDATE_FIELDS, updateStatement } from './statements.ts';
import { RETRYABLE_WRITE, WRITE } from './traits.ts';

/** The collection that an operation acts on. */
export interface Target {
  readonly scope: Scope;
  readonly name: string;
}

const FIND_AND_MODIFY_OPTIONS = ['projection', 'returnDocument', 'includeResultMetadata'];

/** Runs a write command, and throws the error of its one statement if that failed. */
async function write(call: Call, command: Document, multi: boolean): Promise<Reply> {
  let fields: Document;
  try {
    const reply = await call.run(multi ? WRITE : RETRYABLE_WRITE, command);
    if (!reply.fields.writeErrors?.length) return reply;
    fields = reply.fields;
  } catch (error) {
    if (!(error instanceof MongoWriteConcernError && error.result.writeErrors?.length)) throw error;
    fields = error.result;
  } finally {
    call.end();
  }
  const { writeErrors, errorLabels } = fields;
  throw new MongoServerError({ ...writeErrors[0], ...(errorLabels && { errorLabels }) });
}

export async function insertOne(
  { scope, name }: Target,
  document: Document,
  options?: InsertOneOptions,
): Promise<InsertOneResult> {
  const insertedId = ensureId(
    document,
    scope.core.options,
    options?.forceServerObjectId,
  ) as InsertOneResult['insertedId'];
  const call = new Call(scope, options);
  await write(call, forward({ insert: name, documents: [document], ordered: true }, options), false);
  return { acknowledged: call.isAcknowledged, insertedId };
}

export async function update(
  { scope, name }: Target,
  filter: unknown,
  change: Document,
  multi: boolean,
  options?: UpdateOptions,
): Promise<UpdateResult> {
  const updates = [updateStatement(filter, change, multi, options)];
  const call = new Call(scope, options);
  const { fields, values } = await write(
    call,
    forward({ update: name, updates, ordered: true }, options, UPDATE_FIELDS),
    multi,
  );
  const upsertedCount = fields.upserted?.length ?? 0;
  return {
    acknowledged: call.isAcknowledged,
    modifiedCount: fields.nModified ?? 0,
    upsertedId: upsertedCount > 0 ? values.upserted[0]._id : null,
    upsertedCount,
    matchedCount: (fields.n ?? 0) - upsertedCount,
  };
}

export async function remove(
  { scope, name }: Target,
  filter: unknown,
  multi: boolean,
  options?: DeleteOptions,
): Promise<DeleteResult> {
  const deletes = [deleteStatement(filter, multi, options)];
  const call = new Call(scope, options);
  const { fields } = await write(
    call,
    forward({ delete: name, deletes, ordered: true }, options, DELETE_FIELDS),
    multi,
  );
  return { acknowledged: call.isAcknowledged, deletedCount: fields.n ?? 0 };
}

/** Gives the whole reply. With no `change`, the document is deleted. */
export async function findAndModify(
  { scope, name }: Target,
  filter: unknown,
  change: Document | undefined,
  options: FindOneAndUpdateOptions = {},
): Promise<Document> {
  const { sort, projection, returnDocument } = options;
  const command: Document = { findAndModify: name, query: requireFilter(filter) };
  if (change) command.update = change;
  else command.remove = true;
  if (returnDocument !== undefined && returnDocument !== 'before' && returnDocument !== 'after') {
    throw new MongoInvalidArgumentError("returnDocument must be 'before' or 'after'");
  }
  if ('new' in options) throw new MongoInvalidArgumentError("Use returnDocument: 'after' in place of the option new");
  if (change) command.new = returnDocument === 'after';
  if (sort) command.sort = sortDocument(sort);
  if (projection) command.fields = projection;
  forward(command, options, FIND_AND_MODIFY_OPTIONS);
  return (await new Call(scope, options).runAndEnd(RETRYABLE_WRITE, command)).values;
}
