import assert from 'node:assert/strict';

export interface Turns {
  /** Rounds that are run and checked, but not counted. */
  warmUp: number;
  rounds: number;
}

/** One contender's share of a round. */
export interface Task {
  /** Not timed. */
  before?(round: number): unknown;
  /** Gives the answer that the other contenders must give too. */
  run(round: number): unknown;
  /** Not timed. If it gives something, that is the answer instead. */
  after?(answer: unknown): unknown;
  /** Its answer is not compared. */
  unchecked?: boolean;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The median milliseconds of each task. They take turns, and each round begins with another, so that a change in load
 * falls on all alike. It throws if their answers differ in any round.
 */
export async function takeTurns<Name extends string>(
  { warmUp, rounds }: Turns,
  tasks: Partial<Record<Name, Task>>,
): Promise<Partial<Record<Name, number>>> {
  const present = Object.entries(tasks).filter((entry): entry is [Name, Task] => entry[1] !== undefined);
  const times = present.map((): number[] => []);
  for (let round = 0; round < warmUp + rounds; round++) {
    let first: { name: string; answer: unknown } | undefined;
    for (let turn = 0; turn < present.length; turn++) {
      const index = (round + turn) % present.length;
      const [name, task] = present[index];
      await task.before?.(round);
      const start = performance.now();
      const result = await task.run(round);
      if (round >= warmUp) times[index].push(performance.now() - start);
      const answer = (await task.after?.(result)) ?? result;
      if (task.unchecked) continue;
      first ??= { name, answer };
      assert.deepEqual(answer, first.answer, `${name} and ${first.name} gave different answers`);
    }
  }
  return Object.fromEntries(present.map(([name], index) => [name, median(times[index])])) as Record<Name, number>;
}

/** Does `work` so many times in turn, numbering on from the rounds before, and gives the answers. */
export async function repeat<T>(times: number, round: number, work: (serial: number) => Promise<T>): Promise<T[]> {
  const answers: T[] = [];
  for (let i = 0; i < times; i++) answers.push(await work(round * times + i));
  return answers;
}
