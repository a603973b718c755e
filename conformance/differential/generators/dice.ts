import { createHash } from 'node:crypto';

/** Seeded choices: the hash of the seed and a counter, so that every round of a run can be made again alone. */
export class Dice {
  private block: Buffer = Buffer.alloc(0);
  private offset = 0;
  private blocks = 0;

  constructor(private readonly seed: string) {}

  /** A whole number from `least` to `most`, both included. */
  int(least: number, most: number): number {
    if (this.offset === this.block.length) {
      this.block = createHash('sha512').update(`${this.seed}/${this.blocks++}`).digest();
      this.offset = 0;
    }
    this.offset += 4;
    return least + (this.block.readUInt32LE(this.offset - 4) % (most - least + 1));
  }

  percent(chance: number): boolean {
    return this.int(0, 99) < chance;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)];
  }

  /** Runs one of the makers. */
  either(...makers: (() => unknown)[]): unknown {
    return this.pick(makers)();
  }

  /** Now and then the value, and otherwise a missing field. */
  maybe<T>(chance: number, value: T): T | undefined {
    return this.percent(chance) ? value : undefined;
  }

  list<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.int(least, most) }, (_, index) => make(index));
  }

  /** The fields of several objects together. */
  merged(least: number, most: number, make: (index: number) => object): object {
    return Object.assign({}, ...this.list(least, most, make));
  }
}
