/*
 * A filter compares less freely than a sort: only within a type bracket (numbers with numbers, strings
 * with strings), with NaN equal to itself and otherwise unordered, and with a missing field equal to null.
 * MinKey and MaxKey alone compare with every type.
 */
import {
  BsonSymbol,
  Double,
  MAX_KEY,
  MIN_KEY,
  Regex,
  ValueSet,
  compareValues,
  isNaNValue,
  typeRank,
  valuesEqual,
} from '../../values/index.ts';
import type { Collator, Value } from '../../values/index.ts';
import { compileRegex } from '../regex/index.ts';
import type { Progress } from '../regex/index.ts';
import { anyPasses } from './logic.ts';
import type { Comparison } from './node.ts';
import type { ValueTest } from './traversal.ts';

/** Up to this many, comparing with each member is quicker than a look-up. */
const MAX_LISTED_MEMBERS = 3;

function equalityTest(operand: Value, collator: Collator | undefined): ValueTest {
  if (operand === null) return (value) => value === null || value === undefined;
  if (typeof operand === 'boolean') return (value) => value === operand;
  if (typeof operand === 'number') {
    return (value) => (typeof value === 'number' ? value === operand : valuesEqual(value, operand));
  }
  if (typeof operand === 'string' && collator === undefined) {
    return (value) =>
      typeof value === 'string' ? value === operand : value instanceof BsonSymbol && value.text === operand;
  }
  return (value) => valuesEqual(value, operand, collator);
}

type Inequality = Exclude<Comparison, '$eq'>;

function orderTest(operator: Inequality, operand: Value, collator: Collator | undefined): ValueTest {
  const inclusive = operator === '$lte' || operator === '$gte';
  if (operand === null || isNaNValue(operand)) return inclusive ? equalityTest(operand, collator) : () => false;
  const wanted = operator === '$lt' || operator === '$lte' ? -1 : 1;
  const bracketed = operand !== MIN_KEY && operand !== MAX_KEY;
  const rank = typeRank(operand);
  return (value) => {
    if (bracketed && (typeRank(value) !== rank || isNaNValue(value))) return false;
    const order = compareValues(value, operand, collator);
    return order === 0 ? inclusive : order === wanted;
  };
}

/** One closure each, so that int32s and doubles are compared by a single machine instruction. */
const NUMBER_TESTS: Record<Inequality, (bound: number, other: ValueTest) => ValueTest> = {
  $lt: (bound, other) => (value) =>
    typeof value === 'number' ? value < bound : value instanceof Double ? value.value < bound : other(value),
  $lte: (bound, other) => (value) =>
    typeof value === 'number' ? value <= bound : value instanceof Double ? value.value <= bound : other(value),
  $gt: (bound, other) => (value) =>
    typeof value === 'number' ? value > bound : value instanceof Double ? value.value > bound : other(value),
  $gte: (bound, other) => (value) =>
    typeof value === 'number' ? value >= bound : value instanceof Double ? value.value >= bound : other(value),
};

export function comparisonTest(operator: Comparison, operand: Value, collator: Collator | undefined): ValueTest {
  if (operator === '$eq') return equalityTest(operand, collator);
  const general = orderTest(operator, operand, collator);
  const bound = operand instanceof Double ? operand.value : operand;
  return typeof bound === 'number' && !Number.isNaN(bound) ? NUMBER_TESTS[operator](bound, general) : general;
}

/** Text matches by pattern, whatever the collation; a stored regular expression matches if it is the same one. */
export function regexTest(regex: Regex, progress?: Progress): ValueTest {
  const compiled = compileRegex(regex.pattern, regex.options);
  return (value) => {
    if (typeof value === 'string') return compiled.test(value, progress);
    if (value instanceof BsonSymbol) return compiled.test(value.text, progress);
    return value instanceof Regex && valuesEqual(value, regex);
  };
}

export function membershipTest(
  values: readonly Value[],
  regexes: readonly Regex[],
  collator: Collator | undefined,
  progress?: Progress,
): ValueTest {
  const patterns = regexes.map((regex) => regexTest(regex, progress));
  if (values.length <= MAX_LISTED_MEMBERS) {
    return anyPasses([...values.map((member) => equalityTest(member, collator)), ...patterns]);
  }
  const members = new ValueSet(values, collator);
  // Looking up an array or a document builds its key, which is wasted if no member has its type.
  let ranks = 0;
  for (const member of values) ranks |= 1 << typeRank(member);
  const isMember: ValueTest = (value) => {
    if (typeof value !== 'object') return members.has(value ?? null);
    return (ranks & (1 << typeRank(value))) !== 0 && members.has(value);
  };
  return anyPasses([isMember, ...patterns]);
}
