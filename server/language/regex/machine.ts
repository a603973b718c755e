/*
 * A backtracking matcher that does not recurse and counts its steps. All that it must remember is on one
 * stack of fixed-size entries: choices to come back to, and the old values of registers, which are put
 * back on the way there. An atomic group or a look-around ends by dropping its choices and keeping the rest.
 */
import { RegexError } from './errors.ts';
import { endRegister, openRegister, startRegister } from './program.ts';
import type { Instruction, Program } from './program.ts';
import { copyEnd, graphemeEnd, isWordBoundary, previousPosition } from './text.ts';

const BASE_STEPS = 30_000_000;
const STEPS_PER_CHARACTER = 16;
const STEPS_BETWEEN_REPORTS = 100_000;
/** What the slow instructions count for. */
const CALL_STEPS = 40;
const GRAPHEME_STEPS = 200;

const ENTRY_SIZE = 4;
const INITIAL_STACK = 64 * ENTRY_SIZE;
const MAX_STACK = 2 ** 23 * ENTRY_SIZE;

/** The kinds of entry, each with its three fields. */
const UNDO = 0; // register, old value
const CHOICE = 1; // instruction, position
const GIVE_BACK = 2; // a run's instruction, its end, its shortest end
const TAKE_MORE = 3; // a lazy run's instruction, its end, its length
const GIVE_UP = 4; // nothing, where the next attempt may start

const UNSET = -1;
/** Group 0 is never opened, so its register is free to hold the current call. */
const FRAME_REGISTER = openRegister(0);

interface Frame {
  readonly group: number;
  readonly returnTo: number;
  readonly position: number;
  readonly registers: Int32Array;
}

/** Is told of a search's progress, and may throw to end it. */
export interface Progress {
  count(steps?: number): void;
}

function exhausted(): never {
  throw new RegexError('limit', 'Error occurred while executing the regular expression: match limit exceeded');
}

export class Machine {
  /** After a match, these hold its groups. */
  readonly registers: Int32Array;
  /** After a failed attempt: the least position at which a verb lets the next one start. */
  resumeAt = 0;
  private stack = new Int32Array(INITIAL_STACK);
  private height = 0;
  private frames: Frame[] = [];
  private text = '';
  private searchStart = 0;
  private stepsLeft = 0;
  private reportAt = 0;
  private progress: Progress | undefined = undefined;
  private next = 0;
  private position = 0;

  constructor(private readonly program: Program) {
    this.registers = new Int32Array(program.registerCount);
  }

  /** Starts a search. Its attempts share one allowance of steps. */
  begin(text: string, from: number, progress?: Progress): void {
    this.text = text;
    this.searchStart = from;
    this.stepsLeft = BASE_STEPS + STEPS_PER_CHARACTER * text.length;
    this.reportAt = this.stepsLeft - STEPS_BETWEEN_REPORTS;
    this.progress = progress;
    this.registers.fill(UNSET);
  }

  /** Lets go of all that a search held, since compiled patterns are cached. */
  finish(): void {
    this.text = '';
    this.progress = undefined;
    this.height = 0;
    if (this.frames.length > 0) this.frames = [];
    if (this.stack.length > INITIAL_STACK) this.stack = new Int32Array(INITIAL_STACK);
  }

  attempt(start: number): boolean {
    const { code } = this.program;
    this.registers[startRegister(0)] = this.position = start;
    this.next = this.resumeAt = 0;
    for (;;) {
      if (--this.stepsLeft < this.reportAt) this.report();
      const instruction = code[this.next++];
      if (instruction.op === 'match') break;
      if (!this.execute(instruction) && !this.backtrack()) return false;
    }
    this.registers[endRegister(0)] = this.position;
    return true;
  }

  private report(): void {
    if (this.stepsLeft < 0) exhausted();
    this.reportAt = Math.max(0, this.stepsLeft - STEPS_BETWEEN_REPORTS);
    this.progress?.count(STEPS_BETWEEN_REPORTS);
  }

  private execute(instruction: Instruction): boolean {
    const { text, position, registers } = this;
    const { operand } = instruction;
    switch (instruction.op) {
      case 'char':
        return position < text.length && text.charCodeAt(this.position++) === operand;
      case 'set':
        return this.moveTo(instruction.set!.skip(text, position));
      case 'run':
      case 'lazyRun':
        return this.run(instruction);
      case 'fork':
        return this.push(CHOICE, instruction.target, position);
      case 'jump':
        return this.jump(instruction.target);
      case 'save':
        return this.store(operand, position);
      case 'close':
        this.store(startRegister(operand), registers[openRegister(operand)]);
        return this.store(endRegister(operand), position);
      case 'enterLoop':
        return this.store(operand, 0);
      case 'loop':
      case 'lazyLoop':
        return this.loop(instruction);
      case 'endTurn': {
        const turns = registers[operand] + 1;
        // An empty turn counts, but ends a loop that has no other end.
        const stuck = position === registers[operand + 1] && turns >= instruction.min && instruction.max === Infinity;
        return stuck || (this.store(operand, turns) && this.jump(instruction.target));
      }
      case 'mark':
        return this.store(operand, this.height);
      case 'cut':
        return this.cut(registers[operand]);
      case 'restore':
        return this.moveTo(registers[operand]);
      case 'start':
        return position === 0;
      case 'end':
        return position === text.length;
      case 'searchStart':
        return position === this.searchStart;
      case 'wordBoundary':
        return isWordBoundary(text, position);
      case 'notWordBoundary':
        return !isWordBoundary(text, position);
      case 'back':
        return this.back(operand);
      case 'grapheme':
        this.moveTo(graphemeEnd(text, position));
        this.stepsLeft -= GRAPHEME_STEPS + Math.max(0, this.position - position);
        return this.position >= 0;
      case 'backReference':
      case 'caselessBackReference':
        return this.backReference(instruction);
      case 'captured':
        return this.firstCaptured(instruction) !== undefined || this.jump(instruction.target);
      case 'called':
        return this.isInCall(instruction) || this.jump(instruction.target);
      case 'call':
        return this.call(instruction);
      case 'return':
        return this.returnFromCall();
      case 'commit':
        return this.push(GIVE_UP, 0, text.length + 1);
      case 'prune':
        return this.push(GIVE_UP, 0, 0);
      case 'skip':
        return this.push(GIVE_UP, 0, position);
      default:
        return false;
    }
  }

  /** Goes back to the latest choice, if one is left. */
  private backtrack(): boolean {
    const { stack, text } = this;
    let givenUp = false;
    while (this.height > 0) {
      const top = (this.height -= ENTRY_SIZE);
      const kind = stack[top];
      const index = stack[top + 1];
      const position = stack[top + 2];
      const extra = stack[top + 3];
      if (kind === UNDO) {
        this.registers[index] = position;
      } else if (givenUp) {
        continue;
      } else if (kind === CHOICE) {
        return this.jump(index) && this.moveTo(position);
      } else if (kind === GIVE_BACK) {
        const end = previousPosition(text, position);
        if (end > extra) this.push(GIVE_BACK, index, end, extra);
        return this.jump(index + 1) && this.moveTo(end);
      } else if (kind === TAKE_MORE) {
        const { set, max } = this.program.code[index];
        if (!this.moveTo(set!.skip(text, position))) continue;
        if (extra + 1 < max) this.push(TAKE_MORE, index, this.position, extra + 1);
        return this.jump(index + 1);
      } else {
        givenUp = true;
        this.resumeAt = position;
      }
    }
    return false;
  }

  private jump(target: number): true {
    this.next = target;
    return true;
  }

  private moveTo(position: number): boolean {
    this.position = position;
    return position >= 0;
  }

  private push(kind: number, index: number, position: number, extra = 0): true {
    const top = this.height;
    if (top === this.stack.length) {
      if (top >= MAX_STACK) exhausted();
      const grown = new Int32Array(top * 2);
      grown.set(this.stack);
      this.stack = grown;
    }
    const { stack } = this;
    stack[top] = kind;
    stack[top + 1] = index;
    stack[top + 2] = position;
    stack[top + 3] = extra;
    this.height = top + ENTRY_SIZE;
    return true;
  }

  private store(register: number, value: number): true {
    if (this.registers[register] !== value) this.push(UNDO, register, this.registers[register]);
    this.registers[register] = value;
    return true;
  }

  private cut(floor: number): true {
    const { stack, height } = this;
    this.stepsLeft -= (height - floor) / ENTRY_SIZE;
    this.height = floor;
    for (let at = floor; at < height; at += ENTRY_SIZE)
      if (stack[at] === UNDO) this.push(UNDO, stack[at + 1], stack[at + 2]);
    return true;
  }

  private run({ op, set, min, max }: Instruction): boolean {
    const wanted = op === 'run' ? max : min;
    let end = this.position;
    let shortest = end;
    let length = 0;
    while (length < wanted) {
      const after = set!.skip(this.text, end);
      if (after < 0) break;
      end = after;
      if (++length === min) shortest = end;
    }
    this.stepsLeft -= length;
    if (length < min) return false;
    if (end > shortest) this.push(GIVE_BACK, this.next - 1, end, shortest);
    else if (wanted < max) this.push(TAKE_MORE, this.next - 1, end, length);
    return this.moveTo(end);
  }

  private loop({ op, operand, min, max, target }: Instruction): true {
    const turns = this.registers[operand];
    if (turns < min) return true;
    if (turns >= max) return this.jump(target);
    if (op === 'loop') return this.push(CHOICE, target, this.position);
    return this.push(CHOICE, this.next, this.position) && this.jump(target);
  }

  private back(characters: number): boolean {
    if (characters > this.position) return false;
    this.stepsLeft -= characters;
    for (let i = 0; i < characters; i++) this.position = previousPosition(this.text, this.position);
    return this.position >= 0;
  }

  private firstCaptured({ groups }: Instruction): number | undefined {
    this.stepsLeft -= groups.length;
    return groups.find((group) => this.registers[endRegister(group)] !== UNSET);
  }

  private backReference(instruction: Instruction): boolean {
    const group = this.firstCaptured(instruction);
    if (group === undefined) return false;
    const start = this.registers[startRegister(group)];
    const end = this.registers[endRegister(group)];
    this.stepsLeft -= end - start;
    return this.moveTo(copyEnd(this.text, start, end, this.position, instruction.op !== 'backReference'));
  }

  private isInCall({ groups }: Instruction): boolean {
    const frame = this.registers[FRAME_REGISTER];
    return frame !== UNSET && (groups.length === 0 || groups.includes(this.frames[frame].group));
  }

  private call({ operand, target }: Instruction): true {
    this.stepsLeft -= CALL_STEPS + this.registers.length;
    const { frames, position } = this;
    // A group that calls itself where it began would do so for ever.
    let frame = frames[this.registers[FRAME_REGISTER]] as Frame | undefined;
    for (; frame?.position === position; frame = frames[frame.registers[FRAME_REGISTER]], this.stepsLeft--) {
      if (frame.group === operand) exhausted();
    }
    frames.push({ group: operand, position, returnTo: this.next, registers: this.registers.slice() });
    return this.store(FRAME_REGISTER, this.frames.length - 1) && this.jump(target);
  }

  /** The caller gets its captures and counters back. Only the start of the match, which `\K` moves, stays. */
  private returnFromCall(): true {
    const { registers, returnTo } = this.frames[this.registers[FRAME_REGISTER]];
    this.stepsLeft -= registers.length;
    for (let register = endRegister(0); register < registers.length; register++)
      this.store(register, registers[register]);
    return this.jump(returnTo);
  }
}
