import { Binary, ObjectId, UUID_SUBTYPE } from '../values/index.ts';

const WORD = 2 ** 32;
const WARM_UP_ROUNDS = 16;

/** The server's seedable generator (sfc32), and the ids made from it. Not for secrets. */
export class Random {
  private a: number;
  private b: number;
  private c = 0x9e3779b9 | 0;
  private rounds = 1;
  private machine: number;
  private process: number;
  private objectIdCount: number;

  constructor(seed = Math.random() * Number.MAX_SAFE_INTEGER) {
    this.a = seed | 0;
    this.b = (seed / WORD) | 0;
    for (let i = 0; i < WARM_UP_ROUNDS; i++) this.word();
    this.machine = this.word();
    this.process = this.word() << 24;
    // Starts low, so that the 24-bit counter does not wrap and ids sort in the order they were made.
    this.objectIdCount = this.word() & 0xffff;
  }

  copy(): Random {
    return new Random(0).continueAs(this);
  }

  /** From now on it gives what `other` would. */
  continueAs(other: Random): this {
    return Object.assign(this, other);
  }

  /** The seed of another sequence, one for each `number`. This sequence is left as it is. */
  branchSeed(number: number): number {
    return new Random(Math.floor(this.copy().fraction() * 2 ** 52) + number).fraction() * 2 ** 53;
  }

  /** A signed 32-bit integer. */
  word(): number {
    const result = (this.a + this.b + this.rounds) | 0;
    this.rounds = (this.rounds + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result;
  }

  /** In [0, 1), with 53 bits. */
  fraction(): number {
    return ((this.word() >>> 11) * WORD + (this.word() >>> 0)) / 2 ** 53;
  }

  objectId(nowMillis: number): ObjectId {
    return new ObjectId(
      Math.floor(nowMillis / 1000) | 0,
      this.machine,
      this.process | (this.objectIdCount++ & 0xffffff),
    );
  }

  /** Version 4. */
  uuid(): Binary {
    const bytes = Buffer.alloc(16);
    for (let at = 0; at < bytes.length; at += 4) bytes.writeInt32LE(this.word(), at);
    bytes[6] = (bytes[6] & 0x0f) | 0x40;
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    return new Binary(bytes, UUID_SUBTYPE);
  }
}
