import type { Document } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { findCommand } from '../operations/reads.ts';
import { READ } from '../operations/traits.ts';
import type { Target } from '../operations/writes.ts';
import type { CollationOptions, ExplainVerbosity, FindOptions, Hint, Sort, SortDirection } from '../types/options.ts';
import type { Filter } from '../types/schema.ts';
import { AbstractCursor, type CursorCommand } from './abstract-cursor.ts';

/** Whether a cursor on a capped collection stays open at its end, and whether the server then waits for more. */
export const CursorType = Object.freeze({
  NonTailable: 'nonTailable',
  Tailable: 'tailable',
  TailableAwait: 'tailableAwait',
} as const);
export type CursorType = (typeof CursorType)[keyof typeof CursorType];

type Decode = (document: Document) => unknown;

/** The results of `collection.find`. `T` is a result, and `TSchema` is what the filter is checked against. */
export class FindCursor<T = Document, TSchema = Document> extends AbstractCursor<T> {
  readonly #target: Target;
  #filter: unknown;

  /** @internal */
  constructor(target: Target, filter: unknown, options?: FindOptions, decode?: Decode) {
    super(target.scope, target.name, options);
    this.#target = target;
    this.#filter = filter;
    this.transform = decode;
  }

  /** Replaces the filter. */
  filter(filter: Filter<TSchema>): this {
    this.#set({});
    this.#filter = filter;
    return this;
  }

  sort(sort: Sort, direction?: SortDirection): this {
    return this.#set({ sort: typeof sort === 'string' && direction ? [sort, direction] : sort });
  }

  /** Chooses the fields of each result. `U` names the shape that this leaves. */
  project<U = Document>(projection: Document): FindCursor<U, TSchema> {
    return this.#set({ projection }) as unknown as FindCursor<U, TSchema>;
  }

  /** The same as `project`. */
  projection<U = Document>(projection: Document): FindCursor<U, TSchema> {
    return this.project<U>(projection);
  }

  skip(count: number): this {
    return this.#set({ skip: count });
  }

  limit(count: number): this {
    return this.#set({ limit: count });
  }

  hint(hint: Hint): this {
    return this.#set({ hint });
  }

  min(bound: Document): this {
    return this.#set({ min: bound });
  }

  max(bound: Document): this {
    return this.#set({ max: bound });
  }

  collation(collation: CollationOptions): this {
    return this.#set({ collation });
  }

  comment(comment: unknown): this {
    return this.#set({ comment });
  }

  allowDiskUse(allow = true): this {
    return this.#set({ allowDiskUse: allow });
  }

  returnKey(only = true): this {
    return this.#set({ returnKey: only });
  }

  showRecordId(show = true): this {
    return this.#set({ showRecordId: show });
  }

  maxAwaitTimeMS(milliseconds: number): this {
    return this.#set({ maxAwaitTimeMS: milliseconds });
  }

  /** Keeps the server from closing the cursor when it lies idle. */
  noCursorTimeout(keep = true): this {
    return this.#set({ noCursorTimeout: keep });
  }

  cursorType(type: CursorType): this {
    if (!Object.values(CursorType).includes(type)) throw new MongoInvalidArgumentError(`Unknown cursor type ${type}`);
    return this.#set({
      tailable: type !== 'nonTailable' || undefined,
      awaitData: type === 'tailableAwait' || undefined,
    });
  }

  addCursorFlag(flag: 'tailable' | 'awaitData' | 'noCursorTimeout' | 'partial', value: boolean): this {
    return this.#set({ [flag === 'partial' ? 'allowPartialResults' : flag]: value });
  }

  override map<U>(transform: (result: T) => U): FindCursor<U, TSchema> {
    return super.map(transform) as FindCursor<U, TSchema>;
  }

  /** Asks the server for one result only. If the cursor has not started, it is left as it was. */
  override first(): Promise<T | null> {
    if (this.id || (this.options as FindOptions).tailable) return super.first();
    const options = { ...this.options, limit: -1, batchSize: undefined };
    return new FindCursor<T>(this.#target, this.#filter, options, this.transform).next();
  }

  /** A cursor with the same query that has not started. */
  clone(): FindCursor<T, TSchema> {
    return new FindCursor(this.#target, this.#filter, this.options, this.transform);
  }

  explain(verbosity: ExplainVerbosity = 'allPlansExecution'): Promise<Document> {
    return this.runExplain(verbosity);
  }

  /** @internal */
  protected describe(): CursorCommand {
    return { traits: READ, command: findCommand(this.#target.name, this.#filter, this.options) };
  }

  #set(options: FindOptions): this {
    return this.set(options);
  }
}
