// Turns a parsed pattern into instructions for the backtracking machine.
import { notImplemented } from '../../values/index.ts';
import { lookBehindMeasure } from './analysis.ts';
import { CharSet } from './char-set.ts';
import { EMPTY, NEVER, contains } from './syntax.ts';
import type { Condition, GroupNumbers, Look, Pattern, Repeat, Term } from './syntax.ts';

export type Op =
  | 'char'
  | 'set'
  /** A repeat of one character from `set`. */
  | 'run'
  | 'lazyRun'
  | 'grapheme'
  | 'backReference'
  | 'caselessBackReference'
  | 'start'
  | 'end'
  | 'searchStart'
  | 'wordBoundary'
  | 'notWordBoundary'
  /** Steps back `operand` characters. */
  | 'back'
  /** Goes on, and comes back to try `target` if that fails. */
  | 'fork'
  | 'jump'
  | 'fail'
  /** Saves the position in register `operand`. */
  | 'save'
  | 'restore'
  /** Ends group `operand`. */
  | 'close'
  /** Notes the height of the stack in register `operand`, so that `cut` can drop the choices above it. */
  | 'mark'
  | 'cut'
  /** A loop counts its turns in register `operand`, and keeps where the turn began in the next. */
  | 'enterLoop'
  | 'loop'
  | 'lazyLoop'
  | 'endTurn'
  /** These two jump to `target` unless their condition holds. */
  | 'captured'
  | 'called'
  | 'call'
  | 'return'
  | 'commit'
  | 'prune'
  | 'skip'
  | 'match';

/** One shape for all, which keeps the machine's loop fast. */
export class Instruction {
  target = 0;
  min = 0;
  max = 0;
  set: CharSet | undefined = undefined;
  groups: GroupNumbers = [];

  constructor(
    readonly op: Op,
    readonly operand: number,
  ) {}
}

export interface Program {
  readonly code: readonly Instruction[];
  readonly groupCount: number;
  readonly registerCount: number;
}

/** Each group has three registers: its start, its end, and where it was last opened. Group 0 is the match. */
export const startRegister = (group: number): number => group * 3;
export const endRegister = (group: number): number => group * 3 + 1;
export const openRegister = (group: number): number => group * 3 + 2;

class Assembler {
  private readonly code: Instruction[] = [];
  private readonly calls: Instruction[] = [];
  private readonly openGroups: number[] = [];
  private readonly measure: (branch: Term) => number;
  private registerCount: number;

  constructor(private readonly pattern: Pattern) {
    this.registerCount = startRegister(pattern.groups.length);
    this.measure = lookBehindMeasure(pattern);
  }

  program(): Program {
    const { root, groups } = this.pattern;
    this.term(root);
    this.emit('match');
    const entries = new Map<number, number>();
    // Each called group gets a copy of its code, and the list grows while it is walked.
    for (const call of this.calls) {
      if (!entries.has(call.operand)) {
        entries.set(call.operand, this.code.length);
        this.term(withoutVerbs(groups[call.operand]));
        this.emit('return');
      }
      call.target = entries.get(call.operand)!;
    }
    return { code: this.code, groupCount: groups.length - 1, registerCount: this.registerCount };
  }

  private emit(op: Op, operand = 0, fields?: Partial<Instruction>): Instruction {
    const instruction = Object.assign(new Instruction(op, operand), fields);
    this.code.push(instruction);
    return instruction;
  }

  private pointHere(instruction: Instruction): void {
    instruction.target = this.code.length;
  }

  private term(term: Term): void {
    switch (term.kind) {
      case 'char':
        for (const unit of String.fromCodePoint(term.code).split('')) this.emit('char', unit.charCodeAt(0));
        break;
      case 'set':
        this.emit('set', 0, { set: term.set });
        break;
      case 'sequence':
        for (const part of term.terms) this.term(part);
        break;
      case 'choice':
        this.choice(term.terms, false);
        break;
      case 'capture':
        this.emit('save', openRegister(term.group));
        this.openGroups.push(term.group);
        this.term(term.body);
        this.emit('close', this.openGroups.pop());
        break;
      case 'atomic': {
        const height = this.emit('mark', this.registerCount++).operand;
        this.term(term.body);
        this.emit('cut', height);
        break;
      }
      case 'look':
        if (term === NEVER) this.emit('fail');
        else this.conditional(term, EMPTY, NEVER);
        break;
      case 'conditional':
        this.conditional(term.condition, term.yes, term.no);
        break;
      case 'repeat':
        this.repeat(term);
        break;
      case 'anchor':
        this.emit(term.anchor);
        break;
      case 'backReference':
        this.emit(term.caseless ? 'caselessBackReference' : 'backReference', 0, { groups: term.groups });
        break;
      case 'call':
        this.calls.push(this.emit('call', term.groups[0]));
        break;
      case 'keep':
        this.emit('save', startRegister(0));
        break;
      case 'grapheme':
        this.emit('grapheme');
        break;
      case 'verb':
        if (term.verb === 'accept') for (const group of this.openGroups) this.emit('close', group);
        this.emit(term.verb === 'accept' ? 'match' : term.verb);
    }
  }

  private choice(branches: readonly Term[], behind: boolean): void {
    const exits = branches.flatMap((branch, index) => {
      const fork = index < branches.length - 1 ? this.emit('fork') : undefined;
      if (behind) this.emit('back', this.measure(branch));
      this.term(branch);
      if (fork === undefined) return [];
      const exit = this.emit('jump');
      this.pointHere(fork);
      return exit;
    });
    for (const exit of exits) this.pointHere(exit);
  }

  /** Gives the instruction that leads away when the look-around's body does not match. */
  private lookAround(look: Look): Instruction {
    const position = this.emit('save', this.registerCount++).operand;
    const height = this.emit('mark', this.registerCount++).operand;
    const otherwise = this.emit('fork');
    this.choice(look.branches.map(withoutVerbs), look.behind);
    this.emit('cut', height);
    this.emit('restore', position);
    return otherwise;
  }

  private conditional(condition: Condition, yes: Term, no: Term): void {
    const isLook = condition.kind === 'look';
    const otherwise = isLook ? this.lookAround(condition) : this.emit(condition.kind, 0, { groups: condition.groups });
    const [first, second] = isLook && condition.negated ? [no, yes] : [yes, no];
    this.term(first);
    const exit = this.emit('jump');
    this.pointHere(otherwise);
    this.term(second);
    this.pointHere(exit);
  }

  private repeat({ body, min, max, lazy }: Repeat): void {
    if (body.kind === 'set' || body.kind === 'char') {
      const set = body.kind === 'set' ? body.set : new CharSet([{ ranges: [[body.code, body.code]] }]);
      this.emit(lazy ? 'lazyRun' : 'run', 0, { set, min, max });
      return;
    }
    const counter = this.registerCount;
    this.registerCount += 2;
    this.emit('enterLoop', counter);
    const top = this.code.length;
    const loop = this.emit(lazy ? 'lazyLoop' : 'loop', counter, { min, max });
    this.emit('save', counter + 1);
    this.term(body);
    this.emit('endTurn', counter, { min, max, target: top });
    this.pointHere(loop);
  }
}

function withoutVerbs(term: Term): Term {
  return contains(term, 'verb')
    ? notImplemented("a backtracking verb in a regular expression's assertion or subroutine")
    : term;
}

export function assemble(pattern: Pattern): Program {
  return new Assembler(pattern).program();
}
