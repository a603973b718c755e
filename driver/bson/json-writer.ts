import { Decimal128 } from 'bson';
import { BsonType } from './types.ts';
import type { BinaryValue, ContainerKind, DbPointerValue, RegexValue, TimestampValue } from './types.ts';
import { BsonWriter, type EmptyType, type TextType, type WriterContainer, type WriterOptions } from './writer.ts';

export interface JsonWriterOptions extends WriterOptions {
  /** `canonical` keeps every type; `relaxed` gives numbers as JSON numbers and dates as text. Default: `relaxed`. */
  mode?: 'canonical' | 'relaxed';
  /** Puts each element on a line of its own, indented by this many spaces a level. Default: all on one line. */
  indent?: number;
}

const EMPTY_VALUES: Record<EmptyType, string> = {
  [BsonType.Null]: 'null',
  [BsonType.Undefined]: '{"$undefined":true}',
  [BsonType.MinKey]: '{"$minKey":1}',
  [BsonType.MaxKey]: '{"$maxKey":1}',
};

/** Relaxed mode gives a date as text only from 1970 to 9999. */
const START_OF_YEAR_10000 = 253_402_300_800_000;

/** Writes Extended JSON v2. Field order and repeated names are kept; each top-level document starts a new line. */
export class ExtendedJsonWriter extends BsonWriter<void> {
  private written = '';
  private readonly relaxed: boolean;
  private readonly indent: number;

  constructor(options?: JsonWriterOptions) {
    super(options);
    this.relaxed = options?.mode !== 'canonical';
    this.indent = options?.indent ?? 0;
  }

  /** All that was written so far. */
  get text(): string {
    return this.written;
  }

  protected putStart(kind: ContainerKind, code: string): void {
    if (!this.container) this.written += this.written === '' ? '{' : '\n{';
    else if (kind === 'scope') this.element(`{"$code":${JSON.stringify(code)},"$scope":{`);
    else this.element(kind === 'array' ? '[' : '{');
  }

  protected putEnd({ kind, depth, count }: WriterContainer<void>): void {
    if (count > 0) this.written += this.lineBreak(depth - 1);
    this.written += kind === 'array' ? ']' : kind === 'scope' ? '}}' : '}';
  }

  protected putEmpty(type: EmptyType): void {
    this.element(EMPTY_VALUES[type]);
  }

  protected putText(type: TextType, value: string): void {
    if (type === BsonType.String) this.json(value);
    else this.json(type === BsonType.Code ? { $code: value } : { $symbol: value });
  }

  protected putBoolean(value: boolean): void {
    this.json(value);
  }

  protected putInt32(value: number): void {
    this.number('$numberInt', String(value));
  }

  protected putInt64(value: number | bigint): void {
    this.number('$numberLong', String(value));
  }

  protected putDouble(value: number): void {
    if (Number.isFinite(value)) this.number('$numberDouble', formatDouble(value));
    else this.json({ $numberDouble: String(value) });
  }

  protected putDecimal128(bytes: Uint8Array): void {
    this.json({ $numberDecimal: new Decimal128(bytes).toString() });
  }

  protected putDateTime(milliseconds: number | bigint): void {
    if (this.relaxed && milliseconds >= 0 && milliseconds < START_OF_YEAR_10000) {
      this.json({ $date: new Date(Number(milliseconds)).toISOString().replace('.000Z', 'Z') });
    } else {
      this.json({ $date: { $numberLong: String(milliseconds) } });
    }
  }

  protected putTimestamp({ t, i }: TimestampValue): void {
    this.json({ $timestamp: { t, i } });
  }

  protected putObjectId(id: Uint8Array): void {
    this.json({ $oid: Buffer.from(id).toString('hex') });
  }

  protected putBinary({ subtype, bytes }: BinaryValue): void {
    const subType = subtype.toString(16).padStart(2, '0');
    this.json({ $binary: { base64: Buffer.from(bytes).toString('base64'), subType } });
  }

  protected putRegex({ pattern, options }: RegexValue): void {
    this.json({ $regularExpression: { pattern, options } });
  }

  protected putDbPointer({ namespace, id }: DbPointerValue): void {
    this.json({ $dbPointer: { $ref: namespace, $id: { $oid: Buffer.from(id).toString('hex') } } });
  }

  private number(wrapper: string, digits: string): void {
    this.element(this.relaxed ? digits : `{"${wrapper}":"${digits}"}`);
  }

  private json(value: unknown): void {
    this.element(JSON.stringify(value));
  }

  private element(text: string): void {
    const { kind, depth, count } = this.container!;
    const label = kind === 'array' ? '' : JSON.stringify(this.name) + (this.indent > 0 ? ': ' : ':');
    this.written += (count > 0 ? ',' : '') + this.lineBreak(depth) + label + text;
  }

  private lineBreak(depth: number): string {
    return this.indent > 0 ? '\n' + ' '.repeat(depth * this.indent) : '';
  }
}

/** The shortest digits that read back as the same double, always with a point or an exponent to mark it as one. */
function formatDouble(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  // Past the safe integers, plain notation would pad the digits with zeros that the value does not have.
  const digits = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return /[.e]/.test(digits) ? digits.toUpperCase() : `${digits}.0`;
}
