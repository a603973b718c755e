import { Code, Doc, exactInt64, fail, isArray } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { Progress } from '../regex/index.ts';

/** The fields of an entry in `errInfo`. */
export type Explanation = Readonly<Record<string, MaybeValue>>;

export const ALWAYS_FALSE_REASON = 'expression always evaluates to false';

/** One compiled keyword. Its functions see only values of the types that the keyword is about. */
export interface Check<T> {
  readonly passes: (value: T) => boolean;
  /** For a keyword made of schemas, which hands the several values of a path on to them. */
  readonly passesAmong?: (values: readonly T[]) => boolean;
  /** Why a value does not pass. */
  readonly explain: (value: T) => Explanation;
}

export interface Schema {
  readonly passes: (value: Value) => boolean;
  /** For the several values that a path may reach: each keyword needs one to pass, of those that it is about. */
  readonly passesAmong: (values: readonly Value[]) => boolean;
  /** An entry for each keyword that the value fails, or a lone entry if no document could pass. */
  readonly explain: (value: Value) => Doc[] | Doc;
  /** Its `title` and `description`. */
  readonly labels: Explanation;
}

/** Where a keyword stands. */
export interface KeywordSite {
  readonly name: string;
  /** The whole schema, since some keywords depend on others. */
  readonly siblings: Doc;
  /** `{ [name]: operand }`. */
  readonly specifiedAs: Doc;
  /** Whether the schema is about the whole document rather than a value inside it. */
  readonly atRoot: boolean;
  /** For the searches of a pattern. */
  readonly progress: Progress | undefined;
  /** Compiles a schema for a value inside this one. */
  readonly subschema: (spec: Value) => Schema;
  /** Compiles another schema for this same value. */
  readonly alternative: (spec: Value) => Schema;
}

/** Checks a keyword's operand. It gives no check if the keyword asks nothing by itself. */
export type Keyword<T> = (operand: Value, site: KeywordSite) => Check<T> | undefined;

/** Keywords by name, in the order in which their failures are reported. */
export type Keywords<T> = Readonly<Record<string, Keyword<T>>>;

export function wrongType(name: string, expected: string): never {
  return fail(Code.TypeMismatch, `$jsonSchema keyword '${name}' must be ${expected}`);
}

export function malformed(name: string, complaint: string): never {
  return fail(Code.FailedToParse, `$jsonSchema keyword '${name}' ${complaint}`);
}

function countOperand(operand: Value, name: string): number {
  const count = exactInt64(operand) ?? -1n;
  return count >= 0n ? Number(count) : malformed(name, 'must be a non-negative integer');
}

export const documentOperand = (operand: Value, name: string): Doc =>
  operand instanceof Doc ? operand : wrongType(name, 'an object');

/** A list of distinct strings, at least one. */
export function namesOperand(operand: Value, name: string): string[] {
  if (!isArray(operand)) return wrongType(name, 'an array');
  const names = operand.map((item) => (typeof item === 'string' ? item : wrongType(name, 'an array of strings')));
  if (names.length === 0) malformed(name, 'cannot be an empty array');
  if (new Set(names).size < names.length) malformed(name, 'cannot contain duplicate values');
  return names;
}

/** A keyword that bounds a count from below (`min…`) or above (`max…`). */
export function countBound<T>(count: (value: T) => number, explain: (value: T) => Explanation): Keyword<T> {
  return (operand, { name, specifiedAs }) => {
    const bound = countOperand(operand, name);
    return {
      passes: name.startsWith('min') ? (value) => count(value) >= bound : (value) => count(value) <= bound,
      explain: (value) => ({ specifiedAs, ...explain(value) }),
    };
  };
}
