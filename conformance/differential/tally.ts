import { experiment } from './experiments.ts';
import { KNOWN } from './known.ts';
import { describeOutcome } from './report.ts';
import { shrink } from './shrink.ts';
import { NO_REPLY } from './trial.ts';
import type { Outcome, Run } from './trial.ts';

export interface Origin {
  readonly family: string;
  /** Which of the seed's data sets it ran on. */
  readonly round: number;
}

const UNEXPLAINED = 'unexplained';

/** Counts outcomes, and prints a minimal form of each difference that is not known. */
export class Tally {
  private readonly counts = new Map([[UNEXPLAINED, 0]]);

  constructor(private readonly showsKnown: boolean) {}

  get isClean(): boolean {
    return this.counts.get(UNEXPLAINED) === 0;
  }

  async record({ family, round }: Origin, outcome: Outcome, run: Run): Promise<void> {
    this.count('commands');
    this.count(`commands: ${family}`);
    if (outcome.difference === undefined) return this.count(outcome.expectedCode === 0 ? 'same answer' : 'same error');
    const name = await this.explain(outcome, round, run);
    this.count(name === undefined ? UNEXPLAINED : `known: ${name}`);
  }

  summary(): string {
    const line = (name: string): string => `${String(this.counts.get(name)).padStart(8)}  ${name}`;
    return [...this.counts.keys()].sort().map(line).join('\n');
  }

  private async explain(found: Outcome, round: number, run: Run): Promise<string | undefined> {
    const obvious = KNOWN.find((known) => known.beforeShrinking && known.matches(found));
    // Shrinking a crash would cost a restart at each step.
    const crashed = found.expectedCode === NO_REPLY || found.actualCode === NO_REPLY;
    const minimal = obvious !== undefined || crashed ? found : await shrink(found, run);
    const name = (obvious ?? KNOWN.find((known) => known.matches(minimal)))?.name ?? (await experiment(minimal, run));
    if (name === undefined || crashed || (this.showsKnown && obvious === undefined)) {
      console.log(`round ${round}, ${name ?? UNEXPLAINED}: ${describeOutcome(minimal)}`);
    }
    return name;
  }

  private count(name: string): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }
}
