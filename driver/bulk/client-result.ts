import type { Document } from 'bson';
import { type MongoError, MongoServerError } from '../errors/errors.ts';
import type { WriteConcernError } from './result.ts';

export interface ClientUpdateResult {
  matchedCount: number;
  modifiedCount: number;
  didUpsert: boolean;
  upsertedId?: unknown;
}

/** What `client.bulkWrite` did. With `verboseResults` the maps hold each write's result, by its position in the call. */
export interface ClientBulkWriteResult {
  acknowledged: boolean;
  insertedCount: number;
  upsertedCount: number;
  matchedCount: number;
  modifiedCount: number;
  deletedCount: number;
  insertResults?: Map<number, { insertedId: unknown }>;
  updateResults?: Map<number, ClientUpdateResult>;
  deleteResults?: Map<number, { deletedCount: number }>;
}

export interface ClientBulkWriteError {
  code: number;
  message: string;
  errInfo?: Document;
}

/** A `client.bulkWrite` that failed in part or in whole. `cause` is the error that stopped it, if one did. */
export class MongoClientBulkWriteError extends MongoServerError {
  /** By each write's position in the call. */
  readonly writeErrors = new Map<number, ClientBulkWriteError>();
  readonly writeConcernErrors: (WriteConcernError & ClientBulkWriteError)[] = [];
  /** Absent if no write is known to have succeeded. */
  partialResult?: ClientBulkWriteResult;

  /** @internal */
  constructor(firstFailure?: string, cause?: MongoError) {
    const report = cause instanceof MongoServerError ? cause.errorResponse : { errmsg: cause?.message };
    super(
      cause ? report : { errmsg: `Some writes of a client bulk write failed. The first: ${firstFailure}` },
      cause && { cause },
    );
    cause?.errorLabels.forEach((label) => this.addErrorLabel(label));
  }

  override get name(): string {
    return 'MongoClientBulkWriteError';
  }
}
