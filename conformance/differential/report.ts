import { describeDifference } from '../../server/compare/index.ts';
import { BsonSymbol, Decimal, Doc, formatValue, isArray } from '../../server/values/index.ts';
import type { Value } from '../../server/values/index.ts';
import type { Outcome } from './trial.ts';

const MESSAGE_LENGTH = 110;

/** As in error messages, but with every type told apart: `1`, `1L`, `1.0` and `1m` are int, long, double and decimal. */
export function show(value: Value): string {
  if (isArray(value)) return `[${value.map(show).join(',')}]`;
  if (value instanceof Doc) return `{${value.entries().map(([name, item]) => `${name}:${show(item)}`)}}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof BsonSymbol) return `Symbol(${show(value.text)})`;
  return formatValue(value) + (typeof value === 'bigint' ? 'L' : value instanceof Decimal ? 'm' : '');
}

export function describeOutcome({ trial, difference, expectedCode, actualCode, messages }: Outcome): string {
  const data = (['main', 'other', 'indexes'] as const).filter((part) => trial[part].length > 0);
  const [theirs, ours] = [expectedCode, actualCode].map((code, side) =>
    code === 0 ? 'succeeds' : `${code} (${messages[side].replace(/.*caused by :: /s, '').slice(0, MESSAGE_LENGTH)})`,
  );
  const verdict =
    expectedCode === actualCode
      ? describeDifference(difference!, ['MongoDB', 'Mongolet'])
      : `MongoDB ${theirs}, Mongolet ${ours}`;
  return `${[show(trial.command), ...data.map((part) => `${part}=${show(trial[part])}`)].join(' ')}\n  ${verdict}`;
}
