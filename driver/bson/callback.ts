import { Binary, BSONRegExp, Decimal128, ObjectId, Timestamp, UUID } from 'bson';
import type { ReaderOptions } from './navigator.ts';
import { BsonReader } from './reader.ts';
import { BsonType } from './types.ts';
import type { BinaryValue, ContainerKind, DbPointerValue, RegexValue, TimestampValue } from './types.ts';
import { BsonWriter, type EmptyType, type TextType, type WriterContainer, type WriterOptions } from './writer.ts';

/**
 * Receives the elements of a document in order, and makes a `Result` of them. An array's elements are named by
 * their index; the top-level document has no name.
 */
export interface BsonCallback<Result = unknown> {
  /** Forgets everything; called before each top-level document. */
  reset(): void;
  /** The result, once the top-level document is done. */
  get(): Result;
  /** A fresh callback, to receive the scope of a code value. */
  createCallback(): BsonCallback<Result>;

  documentStart(name?: string): void;
  documentDone(): void;
  arrayStart(name?: string): void;
  arrayDone(): void;

  gotDouble(name: string, value: number): void;
  gotString(name: string, value: string): void;
  gotBinary(name: string, value: Binary): void;
  /** Takes the place of `gotBinary` for 16 bytes of subtype 4 (a `UUID`) or of the legacy subtype 3. */
  gotUuid(name: string, value: Binary): void;
  gotUndefined(name: string): void;
  gotObjectId(name: string, value: ObjectId): void;
  gotBoolean(name: string, value: boolean): void;
  /** The milliseconds are a bigint only beyond the safe integers. */
  gotDateTime(name: string, milliseconds: number | bigint): void;
  gotNull(name: string): void;
  gotRegex(name: string, value: BSONRegExp): void;
  gotDbPointer(name: string, namespace: string, id: ObjectId): void;
  gotCode(name: string, code: string): void;
  gotSymbol(name: string, value: string): void;
  gotCodeWithScope(name: string, code: string, scope: Result): void;
  gotInt32(name: string, value: number): void;
  gotTimestamp(name: string, value: Timestamp): void;
  gotInt64(name: string, value: bigint): void;
  gotDecimal128(name: string, value: Decimal128): void;
  gotMinKey(name: string): void;
  gotMaxKey(name: string): void;
}

/** A scope is reported once it is complete, so what it belongs to is kept until then. */
interface PendingCode<Result> {
  readonly owner: BsonCallback<Result>;
  readonly name: string;
  readonly code: string;
}

const UUID_SIZE = 16;

/** A writer whose output is calls to a {@link BsonCallback}. */
export class CallbackWriter<Result> extends BsonWriter<PendingCode<Result> | undefined> {
  constructor(
    protected callback: BsonCallback<Result>,
    options?: WriterOptions,
  ) {
    super(options);
  }

  protected putStart(kind: ContainerKind, code: string): PendingCode<Result> | undefined {
    if (kind === 'scope') {
      const pending = { owner: this.callback, name: this.key(), code };
      this.callback = this.callback.createCallback();
      this.callback.documentStart();
      return pending;
    }
    if (kind === 'array') this.callback.arrayStart(this.key());
    else if (this.container) this.callback.documentStart(this.key());
    else {
      this.callback.reset();
      this.callback.documentStart();
    }
    return undefined;
  }

  protected putEnd({ kind, frame: pending }: WriterContainer<PendingCode<Result> | undefined>): void {
    if (kind === 'array') this.callback.arrayDone();
    else this.callback.documentDone();
    if (!pending) return;
    pending.owner.gotCodeWithScope(pending.name, pending.code, this.callback.get());
    this.callback = pending.owner;
  }

  protected putEmpty(type: EmptyType): void {
    if (type === BsonType.Null) this.callback.gotNull(this.key());
    else if (type === BsonType.Undefined) this.callback.gotUndefined(this.key());
    else if (type === BsonType.MinKey) this.callback.gotMinKey(this.key());
    else this.callback.gotMaxKey(this.key());
  }

  protected putText(type: TextType, value: string): void {
    if (type === BsonType.String) this.callback.gotString(this.key(), value);
    else if (type === BsonType.Code) this.callback.gotCode(this.key(), value);
    else this.callback.gotSymbol(this.key(), value);
  }

  protected putBoolean(value: boolean): void {
    this.callback.gotBoolean(this.key(), value);
  }

  protected putInt32(value: number): void {
    this.callback.gotInt32(this.key(), value);
  }

  protected putInt64(value: number | bigint): void {
    this.callback.gotInt64(this.key(), BigInt(value));
  }

  protected putDouble(value: number): void {
    this.callback.gotDouble(this.key(), value);
  }

  protected putDecimal128(bytes: Uint8Array): void {
    this.callback.gotDecimal128(this.key(), new Decimal128(bytes));
  }

  protected putDateTime(milliseconds: number | bigint): void {
    const asNumber = Number(milliseconds);
    this.callback.gotDateTime(this.key(), Number.isSafeInteger(asNumber) ? asNumber : milliseconds);
  }

  protected putTimestamp(value: TimestampValue): void {
    this.callback.gotTimestamp(this.key(), new Timestamp(value));
  }

  protected putObjectId(id: Uint8Array): void {
    this.callback.gotObjectId(this.key(), new ObjectId(id));
  }

  protected putBinary({ subtype, bytes }: BinaryValue): void {
    const isUuid = bytes.length === UUID_SIZE;
    if (isUuid && subtype === Binary.SUBTYPE_UUID) this.callback.gotUuid(this.key(), new UUID(bytes));
    else if (isUuid && subtype === Binary.SUBTYPE_UUID_OLD)
      this.callback.gotUuid(this.key(), new Binary(bytes, subtype));
    else this.callback.gotBinary(this.key(), new Binary(bytes, subtype));
  }

  protected putRegex({ pattern, options }: RegexValue): void {
    // The constructor refuses options that it does not know, and BSON allows any.
    const regex = new BSONRegExp(pattern);
    regex.options = options;
    this.callback.gotRegex(this.key(), regex);
  }

  protected putDbPointer({ namespace, id }: DbPointerValue): void {
    this.callback.gotDbPointer(this.key(), namespace, new ObjectId(id));
  }

  private key(): string {
    const container = this.container!;
    return container.kind === 'array' ? String(container.count) : this.name;
  }
}

/** Reports each element of the document in `bytes` to the callback, and returns the callback's result. */
export function decodeWith<Result>(bytes: Uint8Array, callback: BsonCallback<Result>, options?: ReaderOptions): Result {
  new CallbackWriter(callback, { maxDepth: Infinity }).pipe(new BsonReader(bytes, options));
  return callback.get();
}
