import { BsonEncodeError } from './errors.ts';
import type { Mark } from './navigator.ts';
import { OutputBuffer } from './output-buffer.ts';
import { BsonType, OLD_BINARY_SUBTYPE } from './types.ts';
import type { BinaryValue, ContainerKind, DbPointerValue, RegexValue, TimestampValue } from './types.ts';
import { BsonWriter, type EmptyType, type TextType, type WriterContainer, type WriterOptions } from './writer.ts';

export interface BinaryWriterOptions extends WriterOptions {
  /** The most bytes that a document may take; checked as it ends. Default: 2³¹ − 1, the format's own limit. */
  maxDocumentSize?: number;
}

/** The positions of the lengths to fill in when a container ends. */
interface Lengths {
  readonly own: number;
  /** That of the code-with-scope value around a scope. */
  readonly outer: number | undefined;
}

/** Appends binary BSON to an {@link OutputBuffer}. */
export class BsonBinaryWriter extends BsonWriter<Lengths> {
  private readonly maxDocumentSize: number;
  /** Where the current field's type belongs: it precedes the name, but is known only with the value. */
  private typePosition = 0;

  constructor(
    readonly output = new OutputBuffer(),
    options?: BinaryWriterOptions,
  ) {
    super(options);
    this.maxDocumentSize = options?.maxDocumentSize ?? 2 ** 31 - 1;
  }

  /** Saves the position. A reset takes back all that was written since, and so voids any later mark. */
  mark(): Mark {
    const state = this.markState();
    const { size } = this.output;
    const { typePosition } = this;
    return {
      reset: () => {
        state.reset();
        this.output.truncate(size);
        this.typePosition = typePosition;
      },
    };
  }

  protected override putName(name: string): void {
    this.typePosition = this.output.size;
    this.output.writeElementHeader(BsonType.End, name);
  }

  protected putStart(kind: ContainerKind, code: string): Lengths {
    const { output } = this;
    let outer: number | undefined;
    if (kind === 'scope') {
      outer = this.element(BsonType.CodeWithScope).startLength();
      output.writeString(code);
    } else if (this.container) {
      this.element(kind === 'array' ? BsonType.Array : BsonType.Document);
    }
    return { own: output.startLength(), outer };
  }

  protected putEnd({ frame }: WriterContainer<Lengths>): void {
    const { output } = this;
    const size = output.size + 1 - frame.own;
    if (size > this.maxDocumentSize) {
      throw new BsonEncodeError(`A document of ${size} bytes exceeds the limit of ${this.maxDocumentSize}`);
    }
    output.writeByte(BsonType.End);
    output.endLength(frame.own);
    if (frame.outer !== undefined) output.endLength(frame.outer);
  }

  protected putEmpty(type: EmptyType): void {
    this.element(type);
  }

  protected putText(type: TextType, value: string): void {
    this.element(type).writeString(value);
  }

  protected putBoolean(value: boolean): void {
    this.element(BsonType.Boolean).writeByte(value ? 1 : 0);
  }

  protected putInt32(value: number): void {
    this.element(BsonType.Int32).writeInt32(value);
  }

  protected putInt64(value: number | bigint): void {
    this.element(BsonType.Int64).writeInt64(value);
  }

  protected putDouble(value: number): void {
    this.element(BsonType.Double).writeDouble(value);
  }

  protected putDecimal128(bytes: Uint8Array): void {
    this.element(BsonType.Decimal128).writeBytes(bytes);
  }

  protected putDateTime(milliseconds: number | bigint): void {
    this.element(BsonType.DateTime).writeInt64(milliseconds);
  }

  protected putTimestamp({ t, i }: TimestampValue): void {
    this.element(BsonType.Timestamp).writeInt32(i);
    this.output.writeInt32(t);
  }

  protected putObjectId(id: Uint8Array): void {
    this.element(BsonType.ObjectId).writeBytes(id);
  }

  protected putBinary({ subtype, bytes }: BinaryValue): void {
    const output = this.element(BsonType.Binary);
    const repeatsLength = subtype === OLD_BINARY_SUBTYPE;
    output.writeInt32(repeatsLength ? bytes.length + 4 : bytes.length);
    output.writeByte(subtype);
    if (repeatsLength) output.writeInt32(bytes.length);
    output.writeBytes(bytes);
  }

  protected putRegex({ pattern, options }: RegexValue): void {
    this.element(BsonType.Regex).writeCString(pattern);
    this.output.writeCString(options);
  }

  protected putDbPointer({ namespace, id }: DbPointerValue): void {
    this.element(BsonType.DbPointer).writeString(namespace);
    this.output.writeBytes(id);
  }

  /** Completes the element's header, and returns the buffer for the value. */
  private element(type: BsonType): OutputBuffer {
    const { output } = this;
    const container = this.container!;
    if (container.kind === 'array') output.writeElementHeader(type, container.count);
    else output.patchByte(this.typePosition, type);
    return output;
  }
}
