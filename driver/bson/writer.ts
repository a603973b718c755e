// BsonWriter holds what every output shares: the state machine, the depth limit, the validation of names and
// values, and piping. A value is checked in full before the output sees it, so a refused call changes nothing,
// and an output only has to say how each value is put down.
import { checkBytes, checkCString, checkInt64, checkSize, checkText, unfit } from './checks.ts';
import { BsonEncodeError, BsonStateError } from './errors.ts';
import { pipeDocument, type PipeOptions } from './pipe.ts';
import type { Mark } from './navigator.ts';
import type { BsonReader } from './reader.ts';
import { BsonType, DECIMAL128_SIZE, DEFAULT_MAX_DEPTH, OBJECT_ID_SIZE } from './types.ts';
import type { BinaryValue, ContainerKind, DbPointerValue, RegexValue, TimestampValue } from './types.ts';

/** What a {@link BsonWriter} takes next. `initial` and `done` are before and after a top-level document. */
export type WriterState = 'initial' | 'name' | 'value' | 'scope' | 'done' | 'closed';

/** Decides which field names a document may have. */
export interface FieldNameValidator {
  validate(name: string): boolean;
  /** The validator for the documents under this field, through any arrays. Default: this one. */
  forField?(name: string): FieldNameValidator;
}

export interface WriterOptions {
  /** How deep documents and arrays may nest; the top-level document is at depth 1. Default: 1024. */
  maxDepth?: number;
  validator?: FieldNameValidator;
}

/** An open document or array, with the output's own record of it. */
export interface WriterContainer<Frame> {
  readonly parent: WriterContainer<Frame> | undefined;
  readonly kind: ContainerKind;
  readonly depth: number;
  readonly validator: FieldNameValidator | undefined;
  readonly frame: Frame;
  /** How many elements are complete. */
  count: number;
}

export type TextType = BsonType.String | BsonType.Symbol | BsonType.Code;
export type EmptyType = BsonType.Null | BsonType.Undefined | BsonType.MinKey | BsonType.MaxKey;

const EXPECTATIONS: Record<WriterState, string> = {
  initial: 'expects the start of a document',
  name: 'expects a name or the end of the document',
  value: 'expects a value',
  scope: 'expects the scope of a code value',
  done: 'expects the start of another document',
  closed: 'is closed',
};

/**
 * A push writer of BSON. In a document, each value follows a `writeName`; in an array, values come alone.
 * Calls chain: `writer.writeName('n').writeInt32(1)`.
 */
export abstract class BsonWriter<Frame = unknown> {
  protected container: WriterContainer<Frame> | undefined = undefined;
  /** The name of the element being written, if it is in a document. */
  protected name = '';
  private next: WriterState = 'initial';
  /** The code whose scope comes next. */
  private code = '';
  private readonly maxDepth: number;
  private readonly validator: FieldNameValidator | undefined;

  constructor(options?: WriterOptions) {
    this.maxDepth = options?.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.validator = options?.validator;
  }

  get state(): WriterState {
    return this.next;
  }

  /** How many documents and arrays are open. */
  get depth(): number {
    return this.container?.depth ?? 0;
  }

  writeName(name: string): this {
    if (this.next !== 'name') throw this.misplaced('write a name');
    checkText(name);
    if (this.container!.validator?.validate(name) === false) {
      throw new BsonEncodeError(`The field name ${JSON.stringify(name)} is not allowed here`);
    }
    this.putName(name);
    this.name = name;
    this.next = 'value';
    return this;
  }

  writeStartDocument(): this {
    if (this.next === 'name' || this.next === 'closed') throw this.misplaced('start a document');
    return this.enter(this.next === 'scope' ? 'scope' : 'document');
  }

  writeEndDocument(): this {
    if (this.container?.kind === 'array') throw new BsonStateError('Cannot end a document: the writer is in an array');
    if (this.next !== 'name') throw this.misplaced('end a document');
    return this.leave();
  }

  writeStartArray(): this {
    return this.begin().enter('array');
  }

  writeEndArray(): this {
    if (this.container?.kind !== 'array') throw new BsonStateError('Cannot end an array: the writer is not in one');
    if (this.next !== 'value') throw this.misplaced('end an array');
    return this.leave();
  }

  writeDouble(value: number): this {
    if (typeof value !== 'number') throw unfit(value, 'a number');
    this.begin().putDouble(value);
    return this.advance();
  }

  writeString(value: string): this {
    return this.writeText(BsonType.String, value);
  }

  writeBinary(value: BinaryValue): this {
    if ((value.subtype & 0xff) !== value.subtype) throw unfit(value.subtype, 'a binary subtype');
    checkBytes('A binary value', value.bytes);
    this.begin().putBinary(value);
    return this.advance();
  }

  writeUndefined(): this {
    return this.writeEmpty(BsonType.Undefined);
  }

  /** Takes the 12 bytes of an ObjectId. */
  writeObjectId(id: Uint8Array): this {
    checkSize('An ObjectId', id, OBJECT_ID_SIZE);
    this.begin().putObjectId(id);
    return this.advance();
  }

  writeBoolean(value: boolean): this {
    if (typeof value !== 'boolean') throw unfit(value, 'a boolean');
    this.begin().putBoolean(value);
    return this.advance();
  }

  /** Takes milliseconds since the epoch. */
  writeDateTime(milliseconds: number | bigint): this {
    this.begin().putDateTime(checkInt64(milliseconds));
    return this.advance();
  }

  writeNull(): this {
    return this.writeEmpty(BsonType.Null);
  }

  /** The options are written in alphabetical order, as BSON requires. */
  writeRegex({ pattern, options }: RegexValue): this {
    checkCString(checkText(pattern));
    checkCString(checkText(options));
    this.begin().putRegex({ pattern, options: options.length > 1 ? [...options].sort().join('') : options });
    return this.advance();
  }

  writeDbPointer(value: DbPointerValue): this {
    checkText(value.namespace);
    checkSize('An ObjectId', value.id, OBJECT_ID_SIZE);
    this.begin().putDbPointer(value);
    return this.advance();
  }

  writeCode(code: string): this {
    return this.writeText(BsonType.Code, code);
  }

  writeSymbol(value: string): this {
    return this.writeText(BsonType.Symbol, value);
  }

  /** The scope must follow: write it as a document. */
  writeCodeWithScope(code: string): this {
    this.begin().code = checkText(code);
    this.next = 'scope';
    return this;
  }

  writeInt32(value: number): this {
    if (typeof value !== 'number' || (value | 0) !== value) throw unfit(value, 'an int32');
    this.begin().putInt32(value | 0);
    return this.advance();
  }

  writeTimestamp(value: TimestampValue): this {
    if (value.t >>> 0 !== value.t) throw unfit(value.t, "a timestamp's seconds");
    if (value.i >>> 0 !== value.i) throw unfit(value.i, "a timestamp's increment");
    this.begin().putTimestamp(value);
    return this.advance();
  }

  writeInt64(value: number | bigint): this {
    this.begin().putInt64(checkInt64(value));
    return this.advance();
  }

  /** Takes the 16 bytes of a decimal128, least significant first. */
  writeDecimal128(bytes: Uint8Array): this {
    checkSize('A decimal128', bytes, DECIMAL128_SIZE);
    this.begin().putDecimal128(bytes);
    return this.advance();
  }

  writeMinKey(): this {
    return this.writeEmpty(BsonType.MinKey);
  }

  writeMaxKey(): this {
    return this.writeEmpty(BsonType.MaxKey);
  }

  /** Copies the document at the reader's position, element by element, so that both sides make all their checks. */
  pipe(reader: BsonReader, options: PipeOptions = {}): this {
    pipeDocument(reader, this, options);
    return this;
  }

  /** Makes every further write fail. */
  close(): void {
    this.next = 'closed';
  }

  /** Saves the state machine, for an output that can also take back what it has put down. */
  protected markState(): Mark {
    const { next, container, name, code } = this;
    const counts = new Map<WriterContainer<Frame>, number>();
    for (let open = container; open; open = open.parent) counts.set(open, open.count);
    return {
      reset: () => {
        if (this.next === 'closed') throw this.misplaced('go back to a mark');
        this.next = next;
        this.container = container;
        this.name = name;
        this.code = code;
        for (const [open, count] of counts) open.count = count;
      },
    };
  }

  /** Refuses a name that BSON cannot hold. An output that looks at every character anyway does so in that pass. */
  protected putName(name: string): void {
    checkCString(name);
  }

  /** Opens a container inside the current one, if any. `code` belongs to a scope. */
  protected abstract putStart(kind: ContainerKind, code: string): Frame;
  /** Closes the current container. */
  protected abstract putEnd(container: WriterContainer<Frame>): void;
  protected abstract putEmpty(type: EmptyType): void;
  protected abstract putText(type: TextType, value: string): void;
  protected abstract putBoolean(value: boolean): void;
  protected abstract putInt32(value: number): void;
  protected abstract putInt64(value: number | bigint): void;
  protected abstract putDouble(value: number): void;
  protected abstract putDecimal128(bytes: Uint8Array): void;
  protected abstract putDateTime(milliseconds: number | bigint): void;
  protected abstract putTimestamp(value: TimestampValue): void;
  protected abstract putObjectId(id: Uint8Array): void;
  protected abstract putBinary(value: BinaryValue): void;
  protected abstract putRegex(value: RegexValue): void;
  protected abstract putDbPointer(value: DbPointerValue): void;

  private writeText(type: TextType, value: string): this {
    this.begin().putText(type, checkText(value));
    return this.advance();
  }

  private writeEmpty(type: EmptyType): this {
    this.begin().putEmpty(type);
    return this.advance();
  }

  private begin(): this {
    if (this.next !== 'value') throw this.misplaced('write a value');
    return this;
  }

  private advance(): this {
    const container = this.container!;
    container.count++;
    this.next = container.kind === 'array' ? 'value' : 'name';
    return this;
  }

  private enter(kind: ContainerKind): this {
    const parent = this.container;
    const depth = this.depth + 1;
    if (depth > this.maxDepth) throw new BsonEncodeError(`The nesting exceeds ${this.maxDepth} levels`);
    let validator = parent ? parent.validator : this.validator;
    if (validator?.forField && parent && parent.kind !== 'array') validator = validator.forField(this.name);
    this.container = { parent, kind, depth, validator, frame: this.putStart(kind, this.code), count: 0 };
    this.next = kind === 'array' ? 'value' : 'name';
    return this;
  }

  private leave(): this {
    const container = this.container!;
    this.putEnd(container);
    this.container = container.parent;
    if (container.parent) return this.advance();
    this.next = 'done';
    return this;
  }

  private misplaced(action: string): BsonStateError {
    return new BsonStateError(`Cannot ${action}: the writer ${EXPECTATIONS[this.next]}`);
  }
}
