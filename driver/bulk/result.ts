import type { Document } from 'bson';
import { type MongoError, MongoServerError } from '../errors/errors.ts';

/** The failure of one write among many. */
export class WriteError {
  /** The server's report, with the caller's `index` and the statement as `op`. */
  readonly err: Document;

  /** @internal */
  constructor(err: Document) {
    this.err = err;
  }

  get code(): number {
    return this.err.code;
  }

  /** The write's position in the call. */
  get index(): number {
    return this.err.index;
  }

  get errmsg(): string {
    return this.err.errmsg;
  }

  get errInfo(): Document | undefined {
    return this.err.errInfo;
  }

  getOperation(): Document {
    return this.err.op;
  }

  toJSON(): Document {
    return { code: this.code, index: this.index, errmsg: this.errmsg, op: this.getOperation() };
  }

  toString(): string {
    return `WriteError(${JSON.stringify(this)})`;
  }
}

export interface WriteConcernError {
  code: number;
  errmsg: string;
  errInfo?: Document;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an `_id` may be of any type
type IdsByIndex = Record<number, any>;

/** What a bulk write did. The ids are keyed by each write's position in the call. */
export class BulkWriteResult {
  insertedCount = 0;
  matchedCount = 0;
  modifiedCount = 0;
  deletedCount = 0;
  upsertedCount = 0;
  readonly upsertedIds: IdsByIndex = {};
  readonly insertedIds: IdsByIndex = {};
  readonly #writeErrors: WriteError[];
  readonly #writeConcernErrors: WriteConcernError[];

  /** @internal */
  constructor(writeErrors: WriteError[], writeConcernErrors: WriteConcernError[]) {
    this.#writeErrors = writeErrors;
    this.#writeConcernErrors = writeConcernErrors;
  }

  get ok(): number {
    return 1;
  }

  isOk(): boolean {
    return !this.hasWriteErrors() && !this.getWriteConcernError();
  }

  hasWriteErrors(): boolean {
    return this.#writeErrors.length > 0;
  }

  getWriteErrorCount(): number {
    return this.#writeErrors.length;
  }

  getWriteErrorAt(position: number): WriteError | undefined {
    return this.#writeErrors[position];
  }

  getWriteErrors(): WriteError[] {
    return this.#writeErrors;
  }

  getWriteConcernError(): WriteConcernError | undefined {
    return this.#writeConcernErrors[0];
  }
}

/** A bulk write that failed in part or in whole. Its code and message are the first failure's. */
export class MongoBulkWriteError extends MongoServerError {
  /** What was done all the same. */
  readonly result: BulkWriteResult;
  readonly writeErrors: WriteError[];

  /** @internal */
  constructor(report: Document, result: BulkWriteResult, cause?: MongoError) {
    super(report, cause && { cause });
    this.result = result;
    this.writeErrors = result.getWriteErrors();
    cause?.errorLabels.forEach((label) => this.addErrorLabel(label));
  }

  override get name(): string {
    return 'MongoBulkWriteError';
  }

  get err(): WriteConcernError | undefined {
    return this.result.getWriteConcernError();
  }

  get insertedCount(): number {
    return this.result.insertedCount;
  }

  get matchedCount(): number {
    return this.result.matchedCount;
  }

  get modifiedCount(): number {
    return this.result.modifiedCount;
  }

  get deletedCount(): number {
    return this.result.deletedCount;
  }

  get upsertedCount(): number {
    return this.result.upsertedCount;
  }

  get insertedIds(): IdsByIndex {
    return this.result.insertedIds;
  }

  get upsertedIds(): IdsByIndex {
    return this.result.upsertedIds;
  }
}
