import type { Doc } from './document.ts';

/** BSON's type bytes, plus 0 for a missing field. */
export const Type = {
  Missing: 0,
  Double: 1,
  String: 2,
  Document: 3,
  Array: 4,
  Binary: 5,
  Undefined: 6,
  ObjectId: 7,
  Boolean: 8,
  Date: 9,
  Null: 10,
  Regex: 11,
  DbPointer: 12,
  JavaScript: 13,
  Symbol: 14,
  JavaScriptWithScope: 15,
  Int32: 16,
  Timestamp: 17,
  Int64: 18,
  Decimal: 19,
  MaxKey: 127,
  MinKey: 255,
} as const;
export type Type = (typeof Type)[keyof typeof Type];

export class Double {
  constructor(readonly value: number) {}

  get type(): typeof Type.Double {
    return Type.Double;
  }
}

const WORD = 2 ** 32;

/** An int64 in two words, since V8 would box a number this large in an object of its own. */
export class DateTime {
  private readonly high: number;
  private readonly low: number;

  /** @param millis a whole number that fits an int64 */
  constructor(millis: number | bigint) {
    this.high = (typeof millis === 'number' ? Math.floor(millis / WORD) : Number(millis >> 32n)) | 0;
    this.low = (typeof millis === 'number' ? millis : Number(BigInt.asIntN(32, millis))) | 0;
  }

  /** Since the epoch: a number when that is exact and a bigint only beyond, so `===` and `<` both work. */
  get millis(): number | bigint {
    const nearest = this.high * WORD + (this.low >>> 0);
    return Math.abs(nearest) <= Number.MAX_SAFE_INTEGER ? nearest : (BigInt(this.high) << 32n) + BigInt(this.low >>> 0);
  }

  get type(): typeof Type.Date {
    return Type.Date;
  }
}

/** Twelve bytes, held as three signed big-endian words: smaller and faster than a buffer or a string. */
export class ObjectId {
  constructor(
    readonly high: number,
    readonly middle: number,
    readonly low: number,
  ) {}

  /** @param hex 24 hexadecimal digits */
  static fromHex(hex: string): ObjectId {
    const word = (at: number): number => Number.parseInt(hex.slice(at, at + 8), 16) | 0;
    return new ObjectId(word(0), word(8), word(16));
  }

  get type(): typeof Type.ObjectId {
    return Type.ObjectId;
  }

  toHex(): string {
    const digits = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');
    return digits(this.high) + digits(this.middle) + digits(this.low);
  }
}

export const UUID_SUBTYPE = 4;

export class Binary {
  /** @param bytes the payload as on the wire, so subtype 2 includes its inner length */
  constructor(
    readonly bytes: Buffer,
    readonly subtype: number = 0,
  ) {}

  get type(): typeof Type.Binary {
    return Type.Binary;
  }

  get isUuid(): boolean {
    return this.subtype === UUID_SUBTYPE && this.bytes.length === 16;
  }

  /** The payload in a UUID's 8-4-4-4-12 notation. */
  toUuidString(): string {
    return this.bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  }
}

export class Regex {
  constructor(
    readonly pattern: string,
    readonly options: string = '',
  ) {}

  get type(): typeof Type.Regex {
    return Type.Regex;
  }
}

export class Timestamp {
  /** Both parts are unsigned 32-bit integers. */
  constructor(
    readonly seconds: number,
    readonly increment: number,
  ) {}

  get type(): typeof Type.Timestamp {
    return Type.Timestamp;
  }
}

export class JavaScript {
  constructor(readonly code: string) {}

  get type(): typeof Type.JavaScript {
    return Type.JavaScript;
  }
}

export class JavaScriptWithScope {
  constructor(
    readonly code: string,
    readonly scope: Doc,
  ) {}

  get type(): typeof Type.JavaScriptWithScope {
    return Type.JavaScriptWithScope;
  }
}

export class BsonSymbol {
  constructor(readonly text: string) {}

  get type(): typeof Type.Symbol {
    return Type.Symbol;
  }
}

export class DbPointer {
  constructor(
    readonly namespace: string,
    readonly id: ObjectId,
  ) {}

  get type(): typeof Type.DbPointer {
    return Type.DbPointer;
  }
}

/** A type with a single value. Compare with the constants below by identity. */
export class Marker {
  constructor(readonly type: typeof Type.MinKey | typeof Type.MaxKey | typeof Type.Undefined) {}
}

export const MIN_KEY = new Marker(Type.MinKey);
export const MAX_KEY = new Marker(Type.MaxKey);
/** BSON's deprecated `undefined`. JavaScript's `undefined` stands for a missing field. */
export const BSON_UNDEFINED = new Marker(Type.Undefined);
