import type { Operator } from './operator.ts';
import { comparisonOperators } from './operators/comparison.ts';

/** Every expression operator, by name. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries({
    ...comparisonOperators,
  }),
);
