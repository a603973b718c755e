// For the language's unit tests: values written as JavaScript literals, and a context with no server.
import { DateTime, Doc, Double, Regex, Timestamp, fitsInt32 } from '../values/index.ts';
import type { Value } from '../values/index.ts';
import type { QueryContext } from './context.ts';

/** Whole numbers become int32 and others double; bigints are int64; the model's own values pass through. */
export function value(literal: unknown): Value {
  if (typeof literal === 'number') {
    return Number.isInteger(literal) && fitsInt32(literal) && !Object.is(literal, -0) ? literal : new Double(literal);
  }
  if (Array.isArray(literal)) return literal.map(value);
  if (literal instanceof Date) return new DateTime(literal.getTime());
  if (literal instanceof RegExp) return new Regex(literal.source, literal.flags);
  if (typeof literal !== 'object' || literal === null || literal.constructor !== Object) return literal as Value;
  return doc(literal);
}

export function doc(literal: object): Doc {
  return Doc.fromEntries(Object.entries(literal).map(([name, item]) => [name, value(item)]));
}

export function testContext(overrides: Partial<QueryContext> = {}): QueryContext {
  let draws = 0;
  let ticks = 0;
  const runtime = {
    now: new DateTime(Date.UTC(2024, 0, 1)),
    clusterTime: new Timestamp(1, 0),
    userRoles: [],
    apiStrict: false,
    random: (): number => (++draws * Math.SQRT2) % 1,
    currentTime: (): number => Date.UTC(2024, 0, 1) + ++ticks,
    nextTimestamp: (): Timestamp => new Timestamp(1, ++ticks),
    checkInterrupt: (): void => undefined,
  };
  return { runtime, collator: undefined, variables: new Map(), ...overrides };
}
