// `insertMany` and `bulkWrite` on one collection.
//
// Every write is checked and encoded before any is sent, so a bad one leaves the collection untouched. Writes of one
// kind form a run: neighbours when ordered, and all of them when not. Each run goes in as few commands as the server's
// limits allow.
import type { Document } from 'bson';
import {
  MongoNetworkError,
  MongoServerError,
  MongoServerSelectionError,
  MongoWriteConcernError,
} from '../errors/errors.ts';
import { forward } from '../operations/arguments.ts';
import { Call } from '../operations/call.ts';
import { COMMAND_OVERHEAD, ENVELOPE_ALLOWANCE } from '../operations/round-trip.ts';
import { deleteStatement, ensureId, updateStatement } from '../operations/statements.ts';
import { LateCommand, type Payload, RETRYABLE_WRITE } from '../operations/traits.ts';
import type { Target } from '../operations/writes.ts';
import { DEFAULT_PEER, type Peer } from '../transport/connection.ts';
import { documentTooLarge, type Reply } from '../transport/serializer.ts';
import type { BulkWriteOptions } from '../types/options.ts';
import type { Write, WriteKind } from './read-model.ts';
import { BulkWriteResult, MongoBulkWriteError, type WriteConcernError, WriteError } from './result.ts';

const SEQUENCE_NAMES: Record<WriteKind, string> = { insert: 'documents', update: 'updates', delete: 'deletes' };

interface Statement {
  /** Its position in the call. */
  index: number;
  document: Document;
  bytes: Uint8Array;
  isMulti: boolean;
  insertedId?: unknown;
}

interface Run {
  kind: WriteKind;
  statements: Statement[];
}

export class CollectionBulkWrite {
  private readonly name: string;
  private readonly call: Call;
  private readonly options: BulkWriteOptions;
  private readonly isOrdered: boolean;
  private readonly runs: Run[] = [];
  private readonly writeErrors: WriteError[] = [];
  private readonly writeConcernErrors: WriteConcernError[] = [];
  private readonly result = new BulkWriteResult(this.writeErrors, this.writeConcernErrors);
  private readonly errorLabels = new Set<string>();
  private count = 0;
  private hasRun = false;

  constructor({ scope, name }: Target, options: BulkWriteOptions = {}) {
    this.name = name;
    this.call = new Call(scope, options);
    this.options = options;
    this.isOrdered = options.ordered ?? true;
  }

  get isAcknowledged(): boolean {
    return this.call.isAcknowledged;
  }

  insert(document: Document): void {
    const insertedId = ensureId(document, this.call.core.options, this.options.forceServerObjectId);
    this.append('insert', document, false, insertedId);
  }

  add({ kind, isMulti, change, model }: Write): void {
    if (kind === 'insert') this.insert(change!);
    else if (kind === 'update') this.append(kind, updateStatement(model.filter, change!, isMulti, model), isMulti);
    else this.append(kind, deleteStatement(model.filter, isMulti, model), isMulti);
  }

  async execute(): Promise<BulkWriteResult> {
    try {
      for (const run of this.runs) {
        for (let sent = 0; sent < run.statements.length && !(this.isOrdered && this.writeErrors.length > 0);) {
          sent += await this.sendBatch(run, sent);
        }
      }
    } catch (error) {
      if (error instanceof MongoServerError) throw this.failure(error.errorResponse, error);
      const isCutOff =
        error instanceof MongoNetworkError || (error instanceof MongoServerSelectionError && this.hasRun);
      throw isCutOff ? this.failure({ errmsg: error.message }, error) : error;
    } finally {
      this.call.end();
    }
    if (this.result.isOk()) return this.result;
    const { op, index, ...report } =
      this.writeErrors.sort((a, b) => a.index - b.index)[0]?.err ?? this.writeConcernErrors[0];
    throw this.failure({ ...report, errorLabels: [...this.errorLabels] });
  }

  private failure(report: Document, cause?: MongoServerError | MongoNetworkError): MongoBulkWriteError {
    return new MongoBulkWriteError(report, this.result, cause);
  }

  private append(kind: WriteKind, document: Document, isMulti: boolean, insertedId?: unknown): void {
    const bytes = this.call.scope.serializer.encode(document);
    if (bytes.length > DEFAULT_PEER.maxBsonObjectSize + (kind === 'insert' ? 0 : COMMAND_OVERHEAD))
      throw documentTooLarge();
    let run = this.isOrdered ? this.runs.at(-1) : this.runs.find((candidate) => candidate.kind === kind);
    if (run?.kind !== kind) this.runs.push((run = { kind, statements: [] }));
    run.statements.push({ index: this.count++, document, bytes, isMulti, insertedId });
  }

  /** Sends as many statements from `start` as fit one command, and says how many. */
  private async sendBatch({ kind, statements }: Run, start: number): Promise<number> {
    const command = forward({ [kind]: this.name, ordered: this.isOrdered }, this.options);
    let batch: Statement[] | undefined;
    const payload = (peer: Peer): Payload => {
      // A retry must carry the very same statements.
      batch ??= statements.slice(start, start + this.countFitting(statements, start, command, peer));
      const sequences = [{ name: SEQUENCE_NAMES[kind], documents: batch.map(({ bytes }) => bytes) }];
      return { command, sequences, isMulti: batch.some(({ isMulti }) => isMulti) };
    };
    const reply = await this.call.run(RETRYABLE_WRITE, new LateCommand(kind, payload)).catch((error): Reply => {
      if (!(error instanceof MongoWriteConcernError)) throw error;
      this.writeConcernErrors.push(error.result.writeConcernError);
      return { fields: error.result, values: error.result };
    });
    this.record(kind, batch!, reply);
    return batch!.length;
  }

  private countFitting(statements: Statement[], start: number, command: Document, peer: Peer): number {
    const end = Math.min(statements.length, start + peer.maxWriteBatchSize);
    let room = peer.maxMessageSizeBytes - ENVELOPE_ALLOWANCE - this.call.scope.serializer.encode(command).length;
    let next = start;
    while (next < end && (room -= statements[next].bytes.length) >= 0) next++;
    if (next === start) throw documentTooLarge();
    return next - start;
  }

  private record(kind: WriteKind, batch: Statement[], { fields, values }: Reply): void {
    const { result } = this;
    const { n = 0, nModified = 0, upserted = [], writeErrors = [], errorLabels = [] } = fields;
    this.hasRun = true;
    for (const label of errorLabels) this.errorLabels.add(label);
    const failed = new Set<number>();
    for (const report of writeErrors) {
      const { index, document } = batch[report.index];
      failed.add(report.index);
      this.writeErrors.push(new WriteError({ ...report, index, op: document }));
    }
    if (kind === 'insert') {
      result.insertedCount += n;
      const attempted = this.isOrdered && failed.size > 0 ? writeErrors[0].index : batch.length;
      for (let i = 0; i < attempted; i++) if (!failed.has(i)) result.insertedIds[batch[i].index] = batch[i].insertedId;
    } else if (kind === 'update') {
      result.matchedCount += n - upserted.length;
      result.modifiedCount += nModified;
      result.upsertedCount += upserted.length;
      for (const { index, _id } of values.upserted ?? []) result.upsertedIds[batch[Number(index)].index] = _id;
    } else {
      result.deletedCount += n;
    }
  }
}
