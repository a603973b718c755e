// The reducers that keep some n of their values, and the arguments that they share.
import { compareValues, exactInt64, fail, formatValue, isNullish, isNumeric } from '../../values/index.ts';
import type { Collator, MaybeValue, Value } from '../../values/index.ts';
import { readNamedArguments } from '../expression/named-arguments.ts';
import { coerceToInt64 } from '../expression/operands.ts';
import { MemoryBudget } from './reducer.ts';
import type { Reducer } from './reducer.ts';

const ENDS_NOT_DOCUMENT = 5787801;
const EXTREMES_NOT_DOCUMENT = 5787900;
const UNKNOWN_ARGUMENT = 5787901;
const N_NOT_NUMERIC = 5787902;
const N_NOT_INTEGRAL = 5787903;
const N_MISSING = 5787906;
const INPUT_MISSING = 5787907;
const N_NOT_POSITIVE = 5787908;
const PUSHED_DOWN_BAD_N = 7548606;

export function checkCount(n: MaybeValue, pushedDown = false): number {
  const count = exactInt64(n);
  if (count !== undefined && count > 0n) return Number(count);
  const message = `'n' must be a whole number greater than 0, but found ${formatValue(n)}`;
  if (pushedDown) fail(PUSHED_DOWN_BAD_N, message);
  if (!isNumeric(n)) fail(N_NOT_NUMERIC, message);
  return fail(coerceToInt64(n) === count ? N_NOT_POSITIVE : N_NOT_INTEGRAL, message);
}

/** Keeps the n least entries, or with a direction of -1 the greatest. Of equal ones, it keeps those that came first. */
export class Leaders<Entry> {
  private readonly entries: Entry[] = [];
  private readonly budget: MemoryBudget;
  /** The entry to beat, once n are known to come no later than it. */
  private cutoff: Entry | undefined = undefined;

  constructor(
    private readonly n: number,
    private readonly direction: number,
    private readonly compare: (a: Entry, b: Entry) => number,
    private readonly contentOf: (entry: Entry) => Value,
    name: string,
  ) {
    this.budget = new MemoryBudget(name);
  }

  add(entry: Entry): void {
    if (this.cutoff !== undefined && this.direction * this.compare(entry, this.cutoff) >= 0) return;
    // Up to n further entries wait to be sorted out, so only the first n count as held.
    if (this.entries.length < this.n) this.budget.charge(this.contentOf(entry));
    if (this.entries.push(entry) >= 2 * this.n) this.dropSurplus();
  }

  /** Equal entries are in the order that they came. */
  ascending(): Entry[] {
    this.dropSurplus();
    return this.entries.toSorted(this.compare);
  }

  private dropSurplus(): void {
    this.entries.sort((a, b) => this.direction * this.compare(a, b));
    if (this.entries.length > this.n) this.entries.length = this.n;
    this.cutoff = this.entries.at(this.n - 1);
  }
}

class FirstValues implements Reducer {
  protected values: Value[] = [];
  protected readonly budget: MemoryBudget;

  constructor(
    protected readonly n: number,
    name: string,
  ) {
    this.budget = new MemoryBudget(name);
  }

  add(value: MaybeValue): void {
    if (this.values.length < this.n) this.append(value ?? null);
  }

  result(): Value {
    return this.values.slice(-this.n);
  }

  protected append(value: Value): void {
    this.budget.charge(value);
    this.values.push(value);
  }
}

class LastValues extends FirstValues {
  override add(value: MaybeValue): void {
    if (this.values.length >= this.n) this.budget.refund(this.values[this.values.length - this.n]);
    this.append(value ?? null);
    if (this.values.length > 2 * this.n) this.values = this.values.slice(-this.n);
  }
}

export interface Selection {
  readonly notDocument: number;
  create(n: number, collator: Collator | undefined, name: string): Reducer;
}

/** @param direction 1 for the least values, -1 for the greatest */
function extremes(direction: number): Selection {
  return {
    notDocument: EXTREMES_NOT_DOCUMENT,
    create(n, collator, name) {
      const leaders = new Leaders<Value>(
        n,
        direction,
        (a, b) => compareValues(a, b, collator),
        (value) => value,
        name,
      );
      return {
        add(value) {
          if (value !== undefined && !isNullish(value)) leaders.add(value);
        },
        result: () => (direction > 0 ? leaders.ascending() : leaders.ascending().reverse()),
      };
    },
  };
}

/** The operators that take `{ n, input }`, as accumulators and as expressions. */
export const SELECTIONS: Readonly<Record<string, Selection>> = {
  $firstN: { notDocument: ENDS_NOT_DOCUMENT, create: (n, _collator, name) => new FirstValues(n, name) },
  $lastN: { notDocument: ENDS_NOT_DOCUMENT, create: (n, _collator, name) => new LastValues(n, name) },
  $minN: extremes(1),
  $maxN: extremes(-1),
};

export function readSelection({ notDocument }: Selection, argument: Value, name: string): { n: Value; input: Value } {
  const required = { n: N_MISSING, input: INPUT_MISSING };
  return readNamedArguments(argument, name, { notDocument, unknown: UNKNOWN_ARGUMENT, required });
}
