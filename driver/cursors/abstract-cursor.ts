import type { Document, Long } from 'bson';
import type * as Stream from 'node:stream';
import type { ReadConcernLike } from '../concerns/read-concern.ts';
import type { ReadPreferenceLike } from '../concerns/read-preference.ts';
import {
  MongoClientClosedError,
  MongoCursorExhaustedError,
  MongoCursorInUseError,
  MongoInvalidArgumentError,
} from '../errors/errors.ts';
import { MongoDBNamespace } from '../namespace.ts';
import { Call } from '../operations/call.ts';
import { type Traits, USER_COMMAND } from '../operations/traits.ts';
import type { Scope } from '../scope.ts';
import type { CursorOptions, ExplainVerbosity } from '../types/options.ts';
import { load } from '../wire/load.ts';
import { ServerCursor } from './server-cursor.ts';

/** @internal */
export interface CursorCommand {
  traits: Traits;
  command: Document;
}

type Tailing = { tailable?: boolean; awaitData?: boolean };

export function checkAwaitTime(maxAwaitTimeMS: number | undefined, timeoutMS: number | undefined): void {
  if (timeoutMS && maxAwaitTimeMS !== undefined && maxAwaitTimeMS >= timeoutMS) {
    throw new MongoInvalidArgumentError('maxAwaitTimeMS must be less than timeoutMS');
  }
}

/**
 * The results of a command, fetched a batch at a time. Nothing is sent until the first is asked for, and from then on
 * the cursor cannot be changed. `toArray`, `into`, `forEach`, `first` and `for await` close it however they end.
 */
export abstract class AbstractCursor<T> implements AsyncIterable<T>, AsyncDisposable {
  readonly namespace: MongoDBNamespace;
  /** @internal */
  protected readonly scope: Scope;
  /** @internal */
  protected options: CursorOptions & Tailing;
  /** @internal */
  protected transform?: (document: Document) => unknown;
  #source?: ServerCursor;
  #batch: Document[] = [];
  #position = 0;
  #fetching?: Promise<void>;
  #timesEachStep = false;
  #isClosed = false;
  #failure?: unknown;

  /** @internal */
  constructor(scope: Scope, collection: string | undefined, options: CursorOptions = {}) {
    this.namespace = new MongoDBNamespace(scope.database, collection);
    this.scope = scope;
    this.options = { ...options };
  }

  /** The server's id for the cursor: none before it starts, and zero after it ends. */
  get id(): Long | undefined {
    return this.#source?.id;
  }

  /** Whether it can give no more. */
  get closed(): boolean {
    return this.#isClosed || (this.#isDrained && this.bufferedCount() === 0);
  }

  /** Whether it was closed before the server had sent everything. */
  get killed(): boolean {
    return this.#source?.wasKilled ?? false;
  }

  /** How many results are here already. */
  bufferedCount(): number {
    return this.#batch.length - this.#position;
  }

  /** Takes results that are here already. */
  readBufferedDocuments(count = Infinity): T[] {
    return Array.from({ length: Math.min(count, this.bufferedCount()) }, () => this.#take());
  }

  batchSize(count: number): this {
    return this.set({ batchSize: count });
  }

  /** Limits the time that the server spends on the cursor. */
  maxTimeMS(milliseconds: number): this {
    return this.set({ maxTimeMS: milliseconds });
  }

  /** The same as `maxTimeMS`. */
  maxTime(milliseconds: number): this {
    return this.maxTimeMS(milliseconds);
  }

  withReadPreference(readPreference: ReadPreferenceLike): this {
    return this.set({ readPreference });
  }

  withReadConcern(readConcern: ReadConcernLike): this {
    return this.set({ readConcern });
  }

  /** Passes each result through `transform`. It changes this cursor, and returns it under its new type. */
  map<U>(transform: (result: T) => U): AbstractCursor<U> {
    this.set({});
    const before = this.transform;
    this.transform = (document) => transform((before ? before(document) : document) as T);
    return this as unknown as AbstractCursor<U>;
  }

  async hasNext(): Promise<boolean> {
    this.#beginStep();
    while (this.bufferedCount() === 0) {
      if (this.closed) return this.#checkEnd();
      await this.#fetch();
    }
    return true;
  }

  /** The next result, or null at the end. On a tailable cursor it waits for one. */
  async next(): Promise<T | null> {
    if (this.#isClosed) throw new MongoCursorExhaustedError('Cursor is exhausted');
    while (await this.hasNext()) if (this.bufferedCount() > 0) return this.#take();
    return null;
  }

  /** Like `next`, but gives null if one more request to the server brings nothing. */
  async tryNext(): Promise<T | null> {
    if (this.#isClosed) throw new MongoCursorExhaustedError('Cursor is exhausted');
    this.#beginStep();
    await this.start();
    if (this.bufferedCount() === 0 && !this.closed) await this.#fetch();
    if (this.bufferedCount() > 0) return this.#take();
    this.#checkEnd();
    return null;
  }

  /** The first result, or null if there is none. */
  async first(): Promise<T | null> {
    for await (const result of this) return result;
    return null;
  }

  /** Calls `visit` with each result, waits for it if it gives a promise, and stops if it gives `false`. */
  async forEach(visit: (result: T) => unknown): Promise<void> {
    for await (const result of this) if ((await visit(result)) === false) return;
  }

  toArray(): Promise<T[]> {
    return this.into<T[]>([]);
  }

  /** Adds every result to an array or a set, and gives that back. */
  async into<Target extends { push(result: T): unknown } | { add(result: T): unknown }>(
    target: Target,
  ): Promise<Target> {
    try {
      while (await this.hasNext()) {
        if ('push' in target) while (this.bufferedCount() > 0) target.push(this.#take());
        else while (this.bufferedCount() > 0) target.add(this.#take());
      }
      return target;
    } finally {
      if (!this.closed) await this.close();
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T, void, void> {
    try {
      while (await this.hasNext()) {
        while (this.bufferedCount() > 0) {
          this.options.signal?.throwIfAborted();
          yield this.#take();
        }
      }
    } finally {
      if (!this.closed) await this.close();
    }
  }

  /** A stream in object mode. Destroying it closes the cursor. */
  stream(): Stream.Readable & AsyncIterable<T> {
    return load<typeof Stream>('node:stream').Readable.from(this);
  }

  /** Frees the server's cursor. It never throws, and may be called twice. */
  async close(options?: { timeoutMS?: number }): Promise<void> {
    this.#isClosed = true;
    this.#batch = [];
    this.#position = 0;
    await this.#source?.release(options?.timeoutMS);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Makes the cursor as it was before it started, so that it runs its command again. */
  rewind(): void {
    void this.close();
    this.#source = this.#fetching = this.#failure = undefined;
    this.#isClosed = false;
  }

  /** @internal Runs the command now, if it has not run. */
  async start(): Promise<void> {
    if (!this.#source) await this.#fetch();
  }

  /** @internal */
  protected abstract describe(call: Call): CursorCommand;

  /** @internal */
  protected set<Options extends CursorOptions>(options: Options): this {
    if (this.#source) throw new MongoCursorInUseError('Cursor is already initialized');
    Object.assign(this.options, options);
    return this;
  }

  /** @internal */
  protected async runExplain(verbosity: ExplainVerbosity): Promise<Document> {
    const call = new Call(this.scope, {
      ...this.options,
      readPreference: this.options.readPreference ?? this.scope.readPreference,
    });
    const { maxTimeMS, ...explain } = this.describe(call).command;
    return (await call.runAndEnd(USER_COMMAND, { explain, verbosity, ...(maxTimeMS && { maxTimeMS }) })).values;
  }

  get #isDrained(): boolean {
    return this.#source !== undefined && !this.#source.isAlive && !this.#fetching;
  }

  /** A cursor that was cut short must not pass for one that gave everything. */
  #checkEnd(): false {
    if (this.#failure) throw this.#failure;
    if (this.killed && !this.#isClosed) throw new MongoClientClosedError('The client was closed during the cursor');
    return false;
  }

  #take(): T {
    const document = this.#batch[this.#position++];
    return (this.transform ? this.transform(document) : document) as T;
  }

  #beginStep(): void {
    this.options.signal?.throwIfAborted();
    if (this.#timesEachStep && !this.#fetching && this.#source?.isAlive) this.#source.call.restartDeadline();
  }

  /** Callers that overlap share one request. */
  #fetch(): Promise<void> {
    return (this.#fetching ??= this.#fill(this.#source ? this.#source.getMore() : this.#open()));
  }

  async #fill(request: Promise<Document[]>): Promise<void> {
    const source = this.#source;
    try {
      const batch = await request;
      if (this.#isClosed || this.#source !== source) return;
      this.#batch = batch;
      this.#position = 0;
    } catch (error) {
      if (this.#source === source) this.#failure = error;
      throw error;
    } finally {
      if (this.#source === source) this.#fetching = undefined;
    }
  }

  #open(): Promise<Document[]> {
    const { options } = this;
    const call = new Call(this.scope, options);
    const { traits, command } = this.describe(call);
    const { tailable, awaitData, timeoutMode = tailable ? 'iteration' : 'cursorLifetime' } = options;
    const { timeoutMS } = call.deadline;
    if (options.timeoutMode && timeoutMS === undefined)
      throw new MongoInvalidArgumentError('timeoutMode needs timeoutMS');
    this.#timesEachStep = timeoutMode === 'iteration';
    if (this.#timesEachStep ? traits.access === 'write' : tailable) {
      throw new MongoInvalidArgumentError(`The timeoutMode ${timeoutMode} does not suit a cursor that tails or writes`);
    }
    checkAwaitTime(options.maxAwaitTimeMS, timeoutMS);
    call.omitsMaxTime = this.#timesEachStep && !awaitData;
    this.#source = new ServerCursor(call, options);
    return this.#source.open(traits, command);
  }
}
