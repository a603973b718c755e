import type { Document } from 'bson';
import type { TopologyDescription } from '../topology/topology-description.ts';

/** Labels that tell a caller what it may do about an error. */
export const MongoErrorLabel = Object.freeze({
  NoWritesPerformed: 'NoWritesPerformed',
  ResumableChangeStreamError: 'ResumableChangeStreamError',
  RetryableError: 'RetryableError',
  RetryableWriteError: 'RetryableWriteError',
  SystemOverloadedError: 'SystemOverloadedError',
  TransientTransactionError: 'TransientTransactionError',
  UnknownTransactionCommitResult: 'UnknownTransactionCommitResult',
} as const);

/** The base of every error that the driver throws. */
export class MongoError extends Error {
  code?: number | string;
  readonly errorLabels: string[] = [];

  override get name(): string {
    return 'MongoError';
  }

  /** The message, under the name that the server gives it. */
  get errmsg(): string {
    return this.message;
  }

  hasErrorLabel(label: string): boolean {
    return this.errorLabels.includes(label);
  }

  addErrorLabel(label: string): void {
    if (!this.hasErrorLabel(label)) this.errorLabels.push(label);
  }
}

/** An error that the server reported. The fields of its report are copied onto the error. */
export class MongoServerError extends MongoError {
  declare code?: number;
  declare codeName?: string;
  declare errInfo?: Document;
  declare keyPattern?: Document;
  declare keyValue?: Document;
  readonly errorResponse: Document;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each error code brings fields of its own
  [field: string]: any;

  constructor(response: Document, options?: ErrorOptions) {
    super(String(response.errmsg ?? response.message ?? 'The server gave no message'), options);
    this.errorResponse = response;
    for (const [field, value] of Object.entries(response)) {
      if (!(field in this)) this[field] = value;
    }
    if (Array.isArray(response.errorLabels)) this.errorLabels.push(...response.errorLabels);
  }

  override get name(): string {
    return 'MongoServerError';
  }
}

/** A write that was applied, but not as durably as its write concern asked. */
export class MongoWriteConcernError extends MongoServerError {
  /** The whole reply. */
  readonly result: Document;

  constructor(reply: Document) {
    super({ ...reply.writeConcernError, ...(reply.errorLabels && { errorLabels: reply.errorLabels }) });
    this.result = reply;
  }

  override get name(): string {
    return 'MongoWriteConcernError';
  }
}

/** An error that arose in the driver. */
export class MongoDriverError extends MongoError {
  override get name(): string {
    return 'MongoDriverError';
  }
}

/** The driver was used wrongly. */
export class MongoAPIError extends MongoDriverError {
  override get name(): string {
    return 'MongoAPIError';
  }
}

/** The driver met something that it did not expect. */
export class MongoRuntimeError extends MongoDriverError {
  override get name(): string {
    return 'MongoRuntimeError';
  }
}

/** A connection string or a client option is invalid. */
export class MongoParseError extends MongoDriverError {
  override get name(): string {
    return 'MongoParseError';
  }
}

/** An operation outlasted its `timeoutMS`. `cause` holds what it was waiting for or last failed with. */
export class MongoOperationTimeoutError extends MongoDriverError {
  override get name(): string {
    return 'MongoOperationTimeoutError';
  }
}

/** An argument cannot be sent as it is. */
export class MongoInvalidArgumentError extends MongoAPIError {
  override get name(): string {
    return 'MongoInvalidArgumentError';
  }
}

/** The server or the driver lacks a feature that was asked for. */
export class MongoCompatibilityError extends MongoAPIError {
  override get name(): string {
    return 'MongoCompatibilityError';
  }
}

/** The authentication mechanism needs a user name or a password. */
export class MongoMissingCredentialsError extends MongoAPIError {
  override get name(): string {
    return 'MongoMissingCredentialsError';
  }
}

/** The client was closed before the operation began. */
export class MongoNotConnectedError extends MongoAPIError {
  override get name(): string {
    return 'MongoNotConnectedError';
  }
}

/** The client was closed during the operation. */
export class MongoClientClosedError extends MongoAPIError {
  override get name(): string {
    return 'MongoClientClosedError';
  }
}

/** The state of a transaction does not allow the call. */
export class MongoTransactionError extends MongoAPIError {
  override get name(): string {
    return 'MongoTransactionError';
  }
}

/** The session has ended. */
export class MongoExpiredSessionError extends MongoAPIError {
  override get name(): string {
    return 'MongoExpiredSessionError';
  }
}

/** A cursor cannot be changed once it has started. */
export class MongoCursorInUseError extends MongoAPIError {
  override get name(): string {
    return 'MongoCursorInUseError';
  }
}

/** The cursor was closed. */
export class MongoCursorExhaustedError extends MongoAPIError {
  override get name(): string {
    return 'MongoCursorExhaustedError';
  }
}

/** A change stream cannot go on. */
export class MongoChangeStreamError extends MongoRuntimeError {
  override get name(): string {
    return 'MongoChangeStreamError';
  }
}

/** A connection failed. */
export class MongoNetworkError extends MongoError {
  override get name(): string {
    return 'MongoNetworkError';
  }
}

/** A connection outlasted `connectTimeoutMS` or `socketTimeoutMS`. */
export class MongoNetworkTimeoutError extends MongoNetworkError {
  override get name(): string {
    return 'MongoNetworkTimeoutError';
  }
}

/** A server's connections were dropped because of a failure on another one. */
export class MongoPoolClearedError extends MongoNetworkError {
  override get name(): string {
    return 'MongoPoolClearedError';
  }
}

/** A server's pool has closed. */
export class MongoPoolClosedError extends MongoDriverError {
  override get name(): string {
    return 'MongoPoolClosedError';
  }
}

/** No connection came free within `waitQueueTimeoutMS`. */
export class MongoWaitQueueTimeoutError extends MongoDriverError {
  override get name(): string {
    return 'MongoWaitQueueTimeoutError';
  }
}

/** The deployment is not as the client needs it. */
export class MongoSystemError extends MongoError {
  override get name(): string {
    return 'MongoSystemError';
  }
}

/** No suitable server was found within `serverSelectionTimeoutMS`. */
export class MongoServerSelectionError extends MongoSystemError {
  /** What the client knew of the deployment. */
  readonly reason: TopologyDescription;

  constructor(message: string, reason: TopologyDescription, options?: ErrorOptions) {
    super(message, options);
    this.reason = reason;
  }

  override get name(): string {
    return 'MongoServerSelectionError';
  }
}
