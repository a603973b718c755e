import { type Document, Long } from 'bson';
import type { Lease } from '../core.ts';
import { hasCode } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import { MongoNetworkError, MongoOperationTimeoutError, MongoRuntimeError } from '../errors/errors.ts';
import { MongoDBNamespace } from '../namespace.ts';
import type { Call } from '../operations/call.ts';
import { CURSOR_COMMAND, type Traits } from '../operations/traits.ts';
import { Deadline } from '../transport/deadline.ts';
import type { Reply } from '../transport/serializer.ts';
import type { CursorOptions } from '../types/options.ts';

export type GetMoreOptions = Pick<CursorOptions, 'batchSize' | 'maxAwaitTimeMS' | 'comment'>;

/** A cursor as the server holds it, read a batch at a time. */
export class ServerCursor implements Lease {
  readonly call: Call;
  id = Long.ZERO;
  namespace?: MongoDBNamespace;
  /** The fields of the latest reply. */
  reply?: Document;
  /** Whether it was closed before its end. */
  wasKilled = false;
  private readonly options: GetMoreOptions;
  private readonly endsCall: boolean;
  private isClosed = false;
  private killing?: Promise<void>;

  /** With `endsCall`, the call ends when the cursor does. */
  constructor(call: Call, options: GetMoreOptions, endsCall = true) {
    this.call = call;
    this.options = options;
    this.endsCall = endsCall;
    call.opensCursor = true;
  }

  get isAlive(): boolean {
    return !this.id.isZero() && !this.isClosed;
  }

  /** Runs the command that creates the cursor, and gives the first batch. */
  async open(traits: Traits, command: Document): Promise<Document[]> {
    let batch: Document[];
    try {
      const reply = await this.call.run(traits, command);
      batch = traits.takesWriteConcern && !this.call.isAcknowledged ? [] : this.adopt(reply);
    } catch (error) {
      this.finish();
      throw error;
    }
    if (this.isClosed) await this.release();
    else if (!this.isAlive) this.finish();
    return batch;
  }

  /** Takes over the cursor that a reply describes, and gives its batch. */
  adopt({ fields, values }: Reply): Document[] {
    const { cursor } = fields;
    if (!cursor) throw new MongoRuntimeError('The command did not return a cursor');
    this.reply = fields;
    this.id = Long.fromValue(cursor.id);
    if (this.isAlive) this.call.core.cursors.add(this);
    if (!this.id.isZero()) this.namespace ??= MongoDBNamespace.fromString(cursor.ns);
    return values.cursor.firstBatch ?? values.cursor.nextBatch;
  }

  /** A failure closes the cursor. */
  async getMore(): Promise<Document[]> {
    const { call, namespace } = this;
    const { batchSize, maxAwaitTimeMS, comment } = this.options;
    const command: Document = { getMore: this.id, collection: namespace!.collection };
    if (batchSize) command.batchSize = Math.abs(batchSize);
    if (comment != null) command.comment = comment;
    if (maxAwaitTimeMS != null) {
      const timeLeft = call.deadline.remainingMS - (call.pin?.server.roundTripTimes.minimum ?? 0);
      command.maxTimeMS = Math.max(Math.min(maxAwaitTimeMS, Math.floor(timeLeft)), 0);
    }
    try {
      const batch = this.adopt(await call.run(CURSOR_COMMAND, command, namespace!.db));
      if (this.id.isZero()) this.finish();
      return batch;
    } catch (error) {
      if (this.isClosed) return [];
      const isGone = error instanceof MongoNetworkError || hasCode(error, Code.CursorNotFound);
      if (isGone) this.id = Long.ZERO;
      // Whoever ran out of time, or gave up, is not kept waiting for the cleaning up.
      const released = this.release();
      if (!(error instanceof MongoOperationTimeoutError || call.deadline.signal?.aborted)) await released;
      throw error;
    }
  }

  /** Closes the cursor on the server, if it is still open there. It never throws. */
  async release(timeoutMS?: number): Promise<void> {
    this.isClosed = true;
    // A cursor that is still opening is killed when its id arrives.
    if (this.reply) await (this.killing ??= this.kill(timeoutMS));
  }

  private async kill(timeoutMS = this.call.deadline.timeoutMS): Promise<void> {
    const { call, namespace, id } = this;
    try {
      if (id.isZero()) return;
      this.wasKilled = true;
      call.deadline = Deadline.start(timeoutMS);
      await call.run(CURSOR_COMMAND, { killCursors: namespace!.collection, cursors: [id] }, namespace!.db);
    } catch {
      // The server drops an idle cursor by itself in the end.
    } finally {
      this.finish();
    }
  }

  private finish(): void {
    this.id = Long.ZERO;
    this.call.core.cursors.delete(this);
    if (this.endsCall) this.call.end();
    else this.call.unpin();
  }
}
