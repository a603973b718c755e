/*
 * With several candidates, no estimate is made. They run side by side, a key at a time, until one has
 * finished or filled a first batch, and the most productive wins. It then starts afresh.
 */
import { PAUSE } from '../language/stream.ts';
import type { Pause } from '../language/stream.ts';
import type { Doc } from '../values/index.ts';
import { completePlan } from './nodes/documents.ts';
import { Execution } from './nodes/node.ts';
import type { Access, PlanNode } from './nodes/node.ts';
import type { Query } from './query.ts';
import { QueryStats } from './stats.ts';

const ENOUGH_RESULTS = 101;
/** Planning cannot pause, so all the trials of a query together examine no more keys than this. */
const MAX_TOTAL_WORKS = 20_000;
/** Too small to outweigh any difference in productivity. */
const TIE_BREAK = 1e-9;

export class Trial {
  readonly root: PlanNode;
  readonly execution: Execution;
  works = 0;
  results = 0;
  exhausted = false;
  private cursor: Iterator<Doc | Pause> | undefined = undefined;

  constructor(
    private readonly query: Query,
    private readonly access: Access,
  ) {
    const stats = new QueryStats();
    stats.explaining = query.stats.explaining;
    this.root = completePlan(query, access);
    this.execution = new Execution(stats, true);
  }

  get finished(): boolean {
    return this.exhausted || this.results >= ENOUGH_RESULTS;
  }

  get score(): number {
    const { covered, sorted } = this.access;
    const savings = Number(covered === true) + Number(sorted === true || this.query.sort === undefined);
    return 1 + this.results / (this.works + 1) + Number(this.exhausted) + savings * TIE_BREAK;
  }

  /** Examines one more key. */
  step(): void {
    this.cursor ??= this.execution.open(this.root)[Symbol.iterator]();
    this.works++;
    const sorts = this.query.sort !== undefined && this.access.sorted !== true;
    for (;;) {
      const step = this.cursor.next();
      if (step.done) return void (this.exhausted = true);
      // A sort's output pauses by the clock, on which the choice of plan must not depend.
      if (step.value === PAUSE ? !sorts || this.results === 0 : ++this.results >= ENOUGH_RESULTS) return;
    }
  }
}

/** Runs the trials until one has finished, or each has examined `budget` keys. */
export function race(trials: readonly Trial[], budget = MAX_TOTAL_WORKS / trials.length): void {
  for (let round = 0; round < budget && !trials.some(({ finished }) => finished); round++) {
    for (const trial of trials) trial.step();
  }
}
