import { BSONSymbol, Code, DBRef, Double, Int32, Long, MaxKey, MinKey } from 'bson';
import type { Binary, BSONRegExp, Decimal128, Document, ObjectId, Timestamp } from 'bson';
import { CallbackWriter, decodeWith, type BsonCallback } from './callback.ts';
import { BsonStateError } from './errors.ts';
import type { ReaderOptions } from './navigator.ts';
import type { WriterOptions } from './writer.ts';

export interface DocumentOptions {
  /**
   * Gives every number as an `Int32`, a `Long` or a `Double`, so that its type is kept. By default it is a
   * JavaScript number, but for an int64 beyond the safe integers, which is a `Long`.
   */
  wrapNumbers?: boolean;
}

/**
 * The default callback: it builds plain objects and arrays that hold the `bson` package's value classes.
 * Override a `got…` method to change how a type is represented, or `createDocument` for another container.
 */
export class DocumentCallback implements BsonCallback<Document> {
  private root: Document | undefined = undefined;
  private open: Document[] = [];
  private names: string[] = [];

  constructor(private readonly options: DocumentOptions = {}) {}

  reset(): void {
    this.root = undefined;
    this.open = [];
    this.names = [];
  }

  get(): Document {
    if (this.root === undefined || this.open.length > 0) throw new BsonStateError('The document is not complete');
    return this.root;
  }

  /** Constructs the same class with the same options; a subclass with another constructor must override this. */
  createCallback(): DocumentCallback {
    return new (this.constructor as typeof DocumentCallback)(this.options);
  }

  documentStart(name?: string): void {
    if (name !== undefined) this.names.push(name);
    this.enter(name, this.createDocument(this.names));
  }

  /** Returns the finished document. */
  documentDone(): Document {
    return this.leave();
  }

  arrayStart(name?: string): void {
    if (name !== undefined) this.names.push(name);
    this.enter(name, this.createArray(this.names));
  }

  /** Returns the finished array. */
  arrayDone(): unknown[] {
    return this.leave() as unknown[];
  }

  gotDouble(name: string, value: number): void {
    this.put(name, this.options.wrapNumbers ? new Double(value) : value);
  }

  gotString(name: string, value: string): void {
    this.put(name, value);
  }

  gotBinary(name: string, value: Binary): void {
    this.put(name, value);
  }

  gotUuid(name: string, value: Binary): void {
    this.put(name, value);
  }

  gotUndefined(name: string): void {
    this.put(name, undefined);
  }

  gotObjectId(name: string, value: ObjectId): void {
    this.put(name, value);
  }

  gotBoolean(name: string, value: boolean): void {
    this.put(name, value);
  }

  /** Throws a `RangeError` for an instant that a `Date` cannot hold. */
  gotDateTime(name: string, milliseconds: number | bigint): void {
    const date = new Date(Number(milliseconds));
    if (Number.isNaN(date.getTime())) {
      throw new RangeError(`The field ${JSON.stringify(name)} is ${milliseconds} ms from 1970, too far for a Date`);
    }
    this.put(name, date);
  }

  gotNull(name: string): void {
    this.put(name, null);
  }

  gotRegex(name: string, value: BSONRegExp): void {
    this.put(name, value);
  }

  gotDbPointer(name: string, namespace: string, id: ObjectId): void {
    this.put(name, new DBRef(namespace, id));
  }

  gotCode(name: string, code: string): void {
    this.put(name, new Code(code));
  }

  gotSymbol(name: string, value: string): void {
    this.put(name, new BSONSymbol(value));
  }

  gotCodeWithScope(name: string, code: string, scope: Document): void {
    this.put(name, new Code(code, scope));
  }

  gotInt32(name: string, value: number): void {
    this.put(name, this.options.wrapNumbers ? new Int32(value) : value);
  }

  gotTimestamp(name: string, value: Timestamp): void {
    this.put(name, value);
  }

  gotInt64(name: string, value: bigint): void {
    const asNumber = Number(value);
    this.put(name, this.options.wrapNumbers || !Number.isSafeInteger(asNumber) ? Long.fromBigInt(value) : asNumber);
  }

  gotDecimal128(name: string, value: Decimal128): void {
    this.put(name, value);
  }

  gotMinKey(name: string): void {
    this.put(name, new MinKey());
  }

  gotMaxKey(name: string): void {
    this.put(name, new MaxKey());
  }

  /** The document or array being filled; `undefined` outside the top-level document. */
  protected get current(): Document | undefined {
    return this.open[this.open.length - 1];
  }

  /** The names that lead to `current`. The array changes as decoding goes on. */
  protected get path(): readonly string[] {
    return this.names;
  }

  protected createDocument(_path: readonly string[]): Document {
    return {};
  }

  protected createArray(_path: readonly string[]): unknown[] {
    return [];
  }

  /** Adds a value to `current`. Of two fields with one name, the later wins. */
  protected put(name: string, value: unknown): void {
    const target = this.current!;
    if (Array.isArray(target)) target.push(value);
    else if (name !== '__proto__') target[name] = value;
    else Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
  }

  private enter(name: string | undefined, container: Document): void {
    if (name === undefined) this.root = container;
    else this.put(name, container);
    this.open.push(container);
  }

  private leave(): Document {
    const finished = this.open.pop();
    if (finished === undefined) throw new BsonStateError('No document or array is open');
    this.names.pop();
    return finished;
  }
}

/** Decodes the document in `bytes` with a {@link DocumentCallback}. */
export function decode(bytes: Uint8Array, options?: ReaderOptions & DocumentOptions): Document {
  return decodeWith(bytes, new DocumentCallback(options), options);
}

/** A writer that builds the objects of a {@link DocumentCallback}. */
export class BsonDocumentWriter extends CallbackWriter<Document> {
  constructor(options?: WriterOptions & DocumentOptions) {
    super(new DocumentCallback(options), options);
  }

  /** The top-level document that was written last. It must be complete. */
  get document(): Document {
    return this.callback.get();
  }
}
