/*
 * `$percentile` and `$median`. Each answer is one of the inputs: the least that has at least that share
 * of them at or below it. MongoDB gives the same, but for groups of thousands, where it estimates.
 */
import { Code, Doc, Double, fail, formatValue, isArray, isNumeric, toNumber, typeName } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { Expression } from '../expression/operator.ts';
import { field, parseFields, required } from '../fields.ts';
import type { Reducer } from './reducer.ts';

const P_NOT_CONSTANT = 7750300;
const P_NOT_ARRAY = 7750301;
const P_NOT_NUMERIC = 7750302;
const P_OUT_OF_RANGE = 7750303;

const MEDIAN_FIELDS = { input: required(field.any), method: required(field.string) };
const PERCENTILE_FIELDS = { ...MEDIAN_FIELDS, p: required(field.any) };

class Percentiles implements Reducer {
  private sorted: number[] = [];
  private readonly unsorted: number[] = [];

  /** @param shares a list of them gives a list of answers */
  constructor(private readonly shares: number | readonly number[]) {}

  add(value: MaybeValue): void {
    const sample = isNumeric(value) ? toNumber(value) : NaN;
    if (!Number.isNaN(sample)) this.unsorted.push(sample);
  }

  result(): Value {
    const sorted = this.sortSamples();
    const at = (share: number): Value =>
      sorted.length === 0 ? null : new Double(sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)]);
    return typeof this.shares === 'number' ? at(this.shares) : this.shares.map(at);
  }

  /** A cumulative window asks after each sample, so a lone new one is put in its place. */
  private sortSamples(): readonly number[] {
    const { sorted } = this;
    const added = this.unsorted.splice(0);
    if (added.length > 1) return (this.sorted = Array.from(Float64Array.from(sorted.concat(added)).sort()));
    for (const sample of added) {
      let low = 0;
      for (let high = sorted.length; low < high;) {
        const middle = (low + high) >>> 1;
        if (sorted[middle] < sample) low = middle + 1;
        else high = middle;
      }
      sorted.splice(low, 0, sample);
    }
    return sorted;
  }
}

function readShares({ constant }: Expression): number[] {
  const refuse = (code: number, found: string): never =>
    fail(code, `The $percentile 'p' field must be an array of constant numbers from [0.0, 1.0], but found: ${found}`);
  if (constant === undefined) return refuse(P_NOT_CONSTANT, 'an expression that varies');
  const shares = constant.value;
  if (!isArray(shares) || shares.length === 0) return refuse(P_NOT_ARRAY, formatValue(shares));
  return shares.map((share) => {
    const number = isNumeric(share) ? toNumber(share) : refuse(P_NOT_NUMERIC, formatValue(share));
    return number >= 0 && number <= 1 ? number : refuse(P_OUT_OF_RANGE, formatValue(share));
  });
}

/** Reads the argument of `$percentile` or `$median`, as an accumulator or an expression. */
export function compilePercentile(
  argument: Value,
  compile: (operand: Value) => Expression,
  name: string,
  notDocument: number,
): { input: Expression; create(): Reducer } {
  if (!(argument instanceof Doc)) fail(notDocument, `${name} takes an object, not ${typeName(argument)}`);
  const spec =
    name === '$median'
      ? { ...parseFields(argument, MEDIAN_FIELDS, name), p: undefined }
      : parseFields(argument, PERCENTILE_FIELDS, name);
  if (spec.method !== 'approximate')
    fail(Code.BadValue, "Currently only 'approximate' can be used as percentile 'method'.");
  const input = compile(spec.input);
  const shares = spec.p === undefined ? 0.5 : readShares(compile(spec.p));
  return { input, create: () => new Percentiles(shares) };
}
