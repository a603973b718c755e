import { isAnchored, leadingText, requiredText, spine } from './analysis.ts';
import type { CharSet } from './char-set.ts';
import { Machine } from './machine.ts';
import type { Progress } from './machine.ts';
import { assemble, endRegister, startRegister } from './program.ts';
import { contains } from './syntax.ts';
import type { Pattern } from './syntax.ts';
import { nextPosition } from './text.ts';

/** Looking for a text can take the product of the two lengths, and no step limit covers it. */
const MAX_HINT_LENGTH = 32;

/** Offsets count UTF-16 units. `captures` has one entry for each group, `undefined` if it took no part. */
export interface RegexMatch {
  readonly index: number;
  readonly end: number;
  readonly captures: readonly (string | undefined)[];
}

/** Runs the machine from each position at which a match could start. */
export class BacktrackingSearch {
  private readonly machine: Machine;
  private readonly groupCount: number;
  private readonly anchored: boolean;
  private readonly prefix: string;
  private readonly required: string;
  /** The set of a leading `.*` or `\w+`. If an attempt fails, so would any from inside the same run. */
  private readonly leadingRun: CharSet | undefined;

  constructor(pattern: Pattern) {
    const { root } = pattern;
    const program = assemble(pattern);
    const terms = spine(root);
    const [first] = terms;
    this.machine = new Machine(program);
    this.groupCount = program.groupCount;
    this.anchored = isAnchored(root);
    this.prefix = leadingText(terms).slice(0, MAX_HINT_LENGTH);
    this.required = contains(root, 'verb') ? '' : requiredText(root).slice(0, MAX_HINT_LENGTH);
    const leads = first?.kind === 'repeat' && first.max === Infinity && !contains(root, 'verb', 'backReference');
    this.leadingRun = leads && first.body.kind === 'set' ? first.body.set : undefined;
  }

  test(text: string, from: number, progress?: Progress): boolean {
    if (!text.includes(this.required, from)) return false;
    const { machine } = this;
    machine.begin(text, from, progress);
    try {
      for (let start = from; start <= text.length; start = this.nextStart(text, start)) {
        if (this.prefix !== '') start = text.indexOf(this.prefix, start);
        if (start < 0) break;
        if (machine.attempt(start)) return true;
        if (this.anchored) break;
      }
      return false;
    } finally {
      machine.finish();
    }
  }

  exec(text: string, from: number, progress?: Progress): RegexMatch | undefined {
    if (!this.test(text, from, progress)) return undefined;
    const { registers } = this.machine;
    const captures = Array.from({ length: this.groupCount }, (_, index) => {
      const end = registers[endRegister(index + 1)];
      return end < 0 ? undefined : text.slice(registers[startRegister(index + 1)], end);
    });
    return { index: registers[startRegister(0)], end: registers[endRegister(0)], captures };
  }

  private nextStart(text: string, failed: number): number {
    let last = failed;
    for (let end = failed; end >= 0; end = this.leadingRun?.skip(text, end) ?? -1) last = end;
    return Math.max(nextPosition(text, last), this.machine.resumeAt);
  }
}
