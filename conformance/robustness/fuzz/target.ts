import { Random } from '../../../server/storage/random.ts';

/** The fuzzer's seeded choices. */
export class Dice {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  below(bound: number): number {
    return (this.random.word() >>> 0) % bound;
  }

  oneIn(chances: number): boolean {
    return this.below(chances) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Applies `change` once or a few times. */
  repeat<T>(start: T, change: (value: T) => T): T {
    let value = change(start);
    while (this.oneIn(3)) value = change(value);
    return value;
  }
}

export type Verdict = 'accepted' | 'refused';

export interface Target<Input = unknown> {
  generate(dice: Dice): Input;
  /** Throws if the input got anything but an answer, a clear error or a closed connection. */
  attempt(input: Input): Verdict | Promise<Verdict>;
  describe(input: Input): string;
  close?(): void;
}

/** Whatever `read` throws must be of one of the expected classes. */
export function verdictOf(read: () => unknown, ...expected: (abstract new (...args: never[]) => Error)[]): Verdict {
  try {
    read();
    return 'accepted';
  } catch (thrown) {
    if (expected.some((kind) => thrown instanceof kind)) return 'refused';
    throw thrown;
  }
}
