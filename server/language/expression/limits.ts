/*
 * An expression runs to its end without yielding, so the operators that loop or build guard themselves.
 */
import {
  Code,
  MAX_DEPTH,
  MAX_DOCUMENT_BYTES,
  MAX_OPERATOR_BYTES,
  bsonSize,
  fail,
  nestsDeeperThan,
  utf8Length,
} from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { Runtime } from '../context.ts';

/** What MongoDB counts for each element of an array that it builds. */
export const ELEMENT_BYTES = 16;
const STRING_TOO_LONG = 16493;
/** Few, since one step may itself be slow. */
const STEPS_BETWEEN_CHECKS = 32;
/** Values share their parts. One that may hold more copies of something than this is measured. */
export const MAX_UNMEASURED_COPIES = 32;

export function checkMemory(bytes: number, name: string): void {
  if (bytes <= MAX_OPERATOR_BYTES) return;
  const message = `${name} would use too much memory and cannot spill to disk. Memory limit: ${MAX_OPERATOR_BYTES} bytes`;
  fail(Code.ExceededMemoryLimit, message);
}

export function checkStringBytes(bytes: number): void {
  if (bytes >= MAX_DOCUMENT_BYTES) fail(STRING_TOO_LONG, 'Tried to create string longer than 16MB');
}

/** Returns a string that an operator has built, unless it is too long. */
export function checkStringLength(text: string): string {
  // A UTF-16 unit takes at most three bytes.
  if (text.length * 3 >= MAX_DOCUMENT_BYTES) checkStringBytes(utf8Length(text));
  return text;
}

/** Returns the value's size, unless it is too large. */
export function checkSize(value: Value, name: string): number {
  const size = bsonSize(value, MAX_OPERATOR_BYTES);
  checkMemory(size, name);
  return size;
}

/** For a value that is fed back into the expression that made it. Returns its size. */
export function checkGrowth(value: Value, name: string): number {
  // Size first: its walk is bounded even where parts are shared.
  const size = checkSize(value, name);
  if (nestsDeeperThan(value, MAX_DEPTH)) fail(Code.Overflow, `${name} nests its value over ${MAX_DEPTH} levels deep`);
  return size;
}

/** Counts an operator's steps across all its runs, so that nested short loops can be interrupted too. */
export class StepCounter {
  private steps = 0;
  /** It starts low, in case the steps are very slow. */
  private interval = 2;

  constructor(private readonly runtime: Runtime) {}

  count(steps = 1): void {
    if ((this.steps += steps) < this.interval) return;
    this.steps = 0;
    this.interval = Math.min(this.interval + 1, STEPS_BETWEEN_CHECKS);
    this.runtime.checkInterrupt();
  }
}
