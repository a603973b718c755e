// A change stream is a cursor that outlives its server. It keeps the token of the last place that its reader has
// passed, and when the cursor fails in a way that an election or a dropped connection explains, it opens another
// from there, so that no event is lost or seen twice.
import type { Document, Timestamp } from 'bson';
import { EventEmitter } from 'node:events';
import type * as Stream from 'node:stream';
import type { Lease } from '../core.ts';
import { isResumableError } from '../errors/classify.ts';
import { MongoAPIError, MongoChangeStreamError, MongoOperationTimeoutError } from '../errors/errors.ts';
import { requireArray } from '../operations/arguments.ts';
import { Call } from '../operations/call.ts';
import { aggregation } from '../operations/reads.ts';
import { READ } from '../operations/traits.ts';
import type { Scope } from '../scope.ts';
import type { Deadline } from '../transport/deadline.ts';
import { load } from '../wire/load.ts';
import { checkAwaitTime } from './abstract-cursor.ts';
import type { ChangeStreamDocument, ChangeStreamOptions, ResumeToken } from './change-events.ts';
import { ServerCursor } from './server-cursor.ts';

const STAGE_OPTIONS = [
  'fullDocument',
  'fullDocumentBeforeChange',
  'showExpandedEvents',
  'resumeAfter',
  'startAfter',
  'startAtOperationTime',
];

export interface ChangeStreamEvents<TChange> {
  change: [TChange];
  resumeTokenChanged: [ResumeToken];
  error: [Error];
  close: [];
}

/**
 * The changes to a collection, a database or a whole deployment. Read it with `for await` or `next`, or listen for
 * `change`, but not both. It sees changes from when it starts, which is at the first read or at `start()`.
 */
export class ChangeStream<TSchema = Document, TChange = ChangeStreamDocument<TSchema>>
  extends EventEmitter<ChangeStreamEvents<TChange>>
  implements AsyncIterable<TChange>, AsyncDisposable
{
  readonly #scope: Scope;
  readonly #target: string | 1;
  readonly #pipeline: readonly Document[];
  readonly #options: ChangeStreamOptions;
  readonly #stage: Document = {};
  readonly #lease: Lease = { release: () => this.close() };
  #cursor?: ServerCursor;
  #batch: Document[] = [];
  #position = 0;
  #fetching?: Promise<void>;
  #resumeToken: ResumeToken;
  #startedAt?: Timestamp;
  #hasOpened = false;
  #hasGivenEvent = false;
  #isEmitting = false;
  #isClosed = false;

  /** @internal */
  constructor(scope: Scope, target: string | 1, pipeline: readonly Document[], options: ChangeStreamOptions = {}) {
    super();
    this.#scope = scope;
    this.#target = target;
    this.#pipeline = requireArray(pipeline, 'A pipeline');
    const others: Document = {};
    for (const [name, value] of Object.entries(options)) {
      if (value != null) (STAGE_OPTIONS.includes(name) ? this.#stage : others)[name] = value;
    }
    if (target === 1 && scope.database === 'admin') this.#stage.allChangesForCluster = true;
    this.#options = others;
    this.#resumeToken = options.startAfter ?? options.resumeAfter;
    this.#startedAt = options.startAtOperationTime;
    (this as EventEmitter).on(
      'newListener',
      (name) => name === 'change' && !this.#isEmitting && void this.#emitChanges(),
    );
  }

  /** Where another stream can go on from, with `resumeAfter`, without missing or repeating an event. */
  get resumeToken(): ResumeToken {
    return this.#resumeToken;
  }

  get closed(): boolean {
    return this.#isClosed;
  }

  /** Opens the stream now. Once this settles, every later change will be seen. */
  async start(): Promise<this> {
    if (!this.#hasOpened && !this.#isClosed) await this.#fetch(this.#newDeadline());
    return this;
  }

  /** Waits for an event. False means that the stream has ended. */
  async hasNext(): Promise<boolean> {
    this.#checkNotEmitting();
    return this.#wait();
  }

  /** Waits for the next event. Throws if the stream ends first. */
  async next(): Promise<TChange> {
    while (await this.hasNext()) if (this.#hasEvent) return this.#take();
    throw new MongoAPIError('ChangeStream is closed');
  }

  /** The next event, or null if one more request to the server brings none. */
  async tryNext(): Promise<TChange | null> {
    this.#checkNotEmitting();
    if (this.#isClosed) throw new MongoAPIError('ChangeStream is closed');
    const deadline = this.#newDeadline();
    if (!this.#cursor) await this.#fetch(deadline);
    if (!this.#hasEvent && !this.#isClosed) await this.#fetch(deadline);
    return this.#hasEvent ? this.#take() : null;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<TChange, void, void> {
    try {
      while (await this.hasNext()) yield this.#take();
    } finally {
      await this.close();
    }
  }

  /** A stream in object mode. Destroying it closes the change stream. */
  stream(): Stream.Readable & AsyncIterable<TChange> {
    const readable = load<typeof Stream>('node:stream').Readable.from(this);
    const destroy = readable._destroy.bind(readable);
    // The iterator cannot be stopped while it waits for an event, but closing ends the wait.
    readable._destroy = (error, done) => void this.close().then(() => destroy(error, done));
    return readable;
  }

  async close(options?: { timeoutMS?: number }): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#batch = [];
    this.#scope.core.cursors.delete(this.#lease);
    await this.#cursor?.release(options?.timeoutMS);
    (this as EventEmitter).emit('close');
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #hasEvent(): boolean {
    return this.#position < this.#batch.length;
  }

  #checkNotEmitting(): void {
    if (this.#isEmitting) throw new MongoAPIError('ChangeStream cannot be used as an iterator while it emits changes');
  }

  #newDeadline(): Deadline {
    return new Call(this.#scope, this.#options).deadline;
  }

  async #wait(): Promise<boolean> {
    const deadline = this.#newDeadline();
    while (!this.#hasEvent && !this.#isClosed) await this.#fetch(deadline);
    return this.#hasEvent;
  }

  async #emitChanges(): Promise<void> {
    const events = this as EventEmitter;
    this.#isEmitting = true;
    for (;;) {
      let change: TChange;
      try {
        if (!(await this.#wait()) || events.listenerCount('change') === 0) break;
        change = this.#take();
      } catch (error) {
        if (!(error instanceof MongoOperationTimeoutError)) await this.close();
        events.emit('error', error);
        continue;
      }
      events.emit('change', change);
    }
    this.#isEmitting = false;
  }

  #take(): TChange {
    const change = this.#batch[this.#position++];
    if (change._id === undefined) {
      void this.close();
      throw new MongoChangeStreamError('A change stream document has been received that lacks a resume token (_id)');
    }
    this.#hasGivenEvent = true;
    this.#advance((this.#hasEvent ? undefined : this.#cursor?.reply?.cursor.postBatchResumeToken) ?? change._id);
    return change as TChange;
  }

  #advance(token: ResumeToken): void {
    this.#resumeToken = token;
    (this as EventEmitter).emit('resumeTokenChanged', token);
  }

  #fetch(deadline: Deadline): Promise<void> {
    return (this.#fetching ??= this.#fill(deadline).finally(() => (this.#fetching = undefined)));
  }

  async #fill(deadline: Deadline): Promise<void> {
    let batch: Document[];
    try {
      if (this.#cursor && !this.#cursor.isAlive) return await this.close();
      batch = await (this.#cursor ? this.#getMore(this.#cursor, deadline) : this.#open(deadline));
    } catch (error) {
      if (this.#isClosed) return;
      // After a timeout the next read resumes.
      if (error instanceof MongoOperationTimeoutError) this.#cursor = undefined;
      else await this.close();
      throw error;
    }
    if (this.#isClosed) return;
    this.#batch = batch;
    this.#position = 0;
    const token = this.#cursor!.reply!.cursor.postBatchResumeToken;
    if (batch.length === 0 && token) this.#advance(token);
  }

  async #getMore(cursor: ServerCursor, deadline: Deadline): Promise<Document[]> {
    cursor.call.deadline = deadline;
    try {
      return await cursor.getMore();
    } catch (error) {
      if (this.#isClosed || !isResumableError(error)) throw error;
      return this.#open(deadline);
    }
  }

  async #open(deadline: Deadline): Promise<Document[]> {
    const call = new Call(this.#scope, this.#options);
    checkAwaitTime(this.#options.maxAwaitTimeMS, deadline.timeoutMS);
    call.deadline = deadline;
    const pipeline = [{ $changeStream: this.#hasOpened ? this.#resumingStage() : this.#stage }, ...this.#pipeline];
    const cursor = (this.#cursor = new ServerCursor(call, this.#options));
    call.core.cursors.add(this.#lease);
    const batch = await cursor.open(READ, aggregation(this.#target, pipeline, this.#options).command);
    // With events in hand but none read, the place to go on from is before the first of them.
    this.#startedAt ??= batch[0]?.clusterTime ?? cursor.reply!.operationTime;
    this.#hasOpened = true;
    return batch;
  }

  #resumingStage(): Document {
    const { resumeAfter, startAfter, startAtOperationTime, ...stage } = this.#stage;
    if (this.#resumeToken === undefined)
      return { ...stage, ...(this.#startedAt && { startAtOperationTime: this.#startedAt }) };
    return { ...stage, [startAfter && !this.#hasGivenEvent ? 'startAfter' : 'resumeAfter']: this.#resumeToken };
  }
}
