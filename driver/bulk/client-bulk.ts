// `client.bulkWrite`: writes of any kind to any collections, in the `bulkWrite` command of MongoDB 8.0. Each write
// names its collection by a position in the command's own list, and the results come back through a cursor.
import type { Document } from 'bson';
import { ServerCursor } from '../cursors/server-cursor.ts';
import {
  MongoCompatibilityError,
  MongoError,
  MongoInvalidArgumentError,
  MongoOperationTimeoutError,
  MongoServerError,
  MongoWriteConcernError,
} from '../errors/errors.ts';
import { MongoDBNamespace } from '../namespace.ts';
import { forward, requireDocument, requireFilter } from '../operations/arguments.ts';
import { Call } from '../operations/call.ts';
import { COMMAND_OVERHEAD, ENVELOPE_ALLOWANCE } from '../operations/round-trip.ts';
import { ensureId, UPDATE_FIELDS, withFields } from '../operations/statements.ts';
import { LateCommand, type Payload, RETRYABLE_WRITE } from '../operations/traits.ts';
import type { Scope } from '../scope.ts';
import type { Peer } from '../transport/connection.ts';
import { WireVersion } from '../transport/handshake.ts';
import { documentTooLarge, type Reply } from '../transport/serializer.ts';
import { type ClientBulkWriteResult, MongoClientBulkWriteError } from './client-result.ts';
import type { ClientBulkWriteOptions } from './models.ts';
import { readModel, requireWrites, type WriteKind } from './read-model.ts';

interface Statement {
  kind: WriteKind;
  namespace: string;
  isMulti: boolean;
  /** Opens with `kind: 0`, an int32 that becomes the position of its namespace. */
  bytes: Uint8Array;
  insertedId?: unknown;
}

export class ClientBulkWrite {
  private readonly call: Call;
  private readonly command: Document;
  private readonly options: ClientBulkWriteOptions;
  private readonly statements: Statement[];
  private readonly result: ClientBulkWriteResult;
  private readonly writeErrors: MongoClientBulkWriteError['writeErrors'] = new Map();
  private readonly writeConcernErrors: MongoClientBulkWriteError['writeConcernErrors'] = [];
  private readonly errorLabels = new Set<string>();
  private hasSuccess = false;

  constructor(scope: Scope, models: readonly Document[], options: ClientBulkWriteOptions = {}) {
    const { ordered = true, verboseResults = false } = options;
    this.call = new Call(scope, options);
    this.options = options;
    const acknowledged = this.call.isAcknowledged;
    if (!acknowledged && (verboseResults || ordered)) {
      const what = verboseResults ? 'verbose results' : 'ordered writes';
      throw new MongoInvalidArgumentError(`Cannot request unacknowledged write concern and ${what}`);
    }
    this.command = forward({ bulkWrite: 1, errorsOnly: !verboseResults, ordered }, options, ['verboseResults']);
    this.statements = requireWrites(models).map((model) => this.encode(model));
    this.result = {
      ...{ acknowledged, insertedCount: 0, upsertedCount: 0, matchedCount: 0, modifiedCount: 0, deletedCount: 0 },
      ...(verboseResults && { insertResults: new Map(), updateResults: new Map(), deleteResults: new Map() }),
    };
  }

  async execute(): Promise<ClientBulkWriteResult> {
    try {
      for (let sent = 0; sent < this.statements.length && !(this.command.ordered && this.writeErrors.size > 0);) {
        sent += await this.sendBatch(sent);
      }
    } catch (error) {
      const hasOutcome = this.hasSuccess || this.writeErrors.size + this.writeConcernErrors.length > 0;
      const isWrapped = error instanceof MongoServerError || (hasOutcome && error instanceof MongoError);
      throw isWrapped && !(error instanceof MongoOperationTimeoutError) ? this.failure(error) : error;
    } finally {
      this.call.end();
    }
    if (this.writeErrors.size + this.writeConcernErrors.length > 0) throw this.failure();
    return this.result;
  }

  private encode(given: Document): Statement {
    const { namespace, name, ...fields } = requireDocument(given, 'A write');
    if (!MongoDBNamespace.fromString(namespace).collection) {
      throw new MongoInvalidArgumentError('A namespace must be a string of the form database.collection');
    }
    const { kind, isMulti, change, model } = readModel(name, fields);
    const { core, scope } = this.call;
    let insertedId: unknown;
    const statement: Document = { [kind]: 0 };
    if (kind === 'insert') {
      insertedId = ensureId(change!, core.options, this.options.forceServerObjectId);
      statement.document = change;
    } else {
      Object.assign(
        statement,
        { filter: requireFilter(model.filter), multi: isMulti },
        change && { updateMods: change },
      );
      withFields(statement, UPDATE_FIELDS, model);
    }
    return { kind, namespace, isMulti, insertedId, bytes: scope.serializer.encode(statement) };
  }

  private pack(start: number, peer: Peer): Payload {
    if (peer.maxWireVersion < WireVersion.v8_0)
      throw new MongoCompatibilityError('client.bulkWrite needs MongoDB 8.0 or later');
    const { serializer } = this.call.scope;
    const positions = new Map<string, number>();
    const ops: Uint8Array[] = [];
    const nsInfo: Uint8Array[] = [];
    let room = peer.maxMessageSizeBytes - ENVELOPE_ALLOWANCE - serializer.encode(this.command).length;
    let isMulti = false;
    for (const statement of this.statements.slice(start, start + peer.maxWriteBatchSize)) {
      const { kind, namespace, bytes } = statement;
      const entry = positions.has(namespace) ? undefined : serializer.encode({ ns: namespace });
      room -= bytes.length + (entry?.length ?? 0);
      if (room < 0 || bytes.length > peer.maxBsonObjectSize + COMMAND_OVERHEAD) break;
      if (entry) positions.set(namespace, nsInfo.push(entry) - 1);
      // After the document's length come the first field's type, its name and a zero.
      new DataView(bytes.buffer, bytes.byteOffset).setInt32(4 + 1 + kind.length + 1, positions.get(namespace)!, true);
      ops.push(bytes);
      isMulti ||= statement.isMulti;
    }
    if (ops.length === 0) throw documentTooLarge();
    const sequences = [
      { name: 'ops', documents: ops },
      { name: 'nsInfo', documents: nsInfo },
    ];
    return { command: this.command, sequences, isMulti };
  }

  /** Sends as many writes from `start` as fit one command, reads their results, and says how many. */
  private async sendBatch(start: number): Promise<number> {
    let payload: Payload | undefined;
    const cursor = new ServerCursor(this.call, {}, false);
    const reply = await this.call
      .run(RETRYABLE_WRITE, new LateCommand('bulkWrite', (peer) => (payload ??= this.pack(start, peer))))
      .catch((error): Reply => {
        if (!(error instanceof MongoWriteConcernError)) throw error;
        this.writeConcernErrors.push({ ...error.result.writeConcernError, message: error.message });
        error.errorLabels.forEach((label) => this.errorLabels.add(label));
        return { fields: error.result, values: error.result };
      });
    const count = payload!.sequences![0].documents.length;
    if (!this.result.acknowledged) return count;
    const { result } = this;
    const { nErrors, nInserted, nUpserted, nMatched, nModified, nDeleted } = reply.fields;
    result.insertedCount += nInserted;
    result.upsertedCount += nUpserted;
    result.matchedCount += nMatched;
    result.modifiedCount += nModified;
    result.deletedCount += nDeleted;
    const outcomes = cursor.adopt(reply);
    this.hasSuccess ||= this.command.ordered
      ? nErrors === 0 || outcomes[0]?.ok > 0 || outcomes[0]?.idx > 0
      : nErrors < count;
    for (const outcome of outcomes) this.record(start, outcome);
    while (cursor.isAlive) for (const outcome of await cursor.getMore()) this.record(start, outcome);
    return count;
  }

  private record(start: number, outcome: Document): void {
    const index = start + Number(outcome.idx);
    const { kind, insertedId } = this.statements[index];
    const { insertResults, updateResults, deleteResults } = this.result;
    const { upserted, errmsg, errInfo } = outcome;
    const n = Number(outcome.n);
    if (!Number(outcome.ok)) {
      this.writeErrors.set(index, { code: Number(outcome.code), message: errmsg, ...(errInfo && { errInfo }) });
    } else if (kind === 'insert') {
      insertResults?.set(index, { insertedId });
    } else if (kind === 'delete') {
      deleteResults?.set(index, { deletedCount: n });
    } else {
      const counts = { matchedCount: n, modifiedCount: Number(outcome.nModified ?? 0) };
      updateResults?.set(index, {
        ...counts,
        didUpsert: upserted !== undefined,
        ...(upserted && { upsertedId: upserted._id }),
      });
    }
  }

  private failure(cause?: MongoError): MongoClientBulkWriteError {
    const [first] = [...this.writeErrors.values(), ...this.writeConcernErrors];
    const error = new MongoClientBulkWriteError(first?.message, cause);
    this.writeErrors.forEach((writeError, index) => error.writeErrors.set(index, writeError));
    this.errorLabels.forEach((label) => error.addErrorLabel(label));
    error.writeConcernErrors.push(...this.writeConcernErrors);
    if (this.hasSuccess) error.partialResult = this.result;
    return error;
  }
}
