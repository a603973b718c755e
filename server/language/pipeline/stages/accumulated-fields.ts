// The `name: { $accumulator: operand }` fields that $group, $bucket and $bucketAuto share.
import { Doc, fail, isArray } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import type { Accumulation, Accumulator } from '../../accumulator/accumulator.ts';
import { ACCUMULATORS } from '../../accumulator/table.ts';
import type { QueryContext } from '../../context.ts';
import { isOperatorCall } from '../../expression/operator.ts';

const UNKNOWN_ACCUMULATOR = 15952;
const NOT_AN_ACCUMULATOR = 40234;
const DOT_IN_NAME = 40235;
const DOLLAR_PREFIX = 40236;
const NOT_UNARY = 40237;
const NOT_ONE_ACCUMULATOR = 40238;

/** What a bucket holds when the stage names no output. */
export const COUNT_OUTPUT = Doc.of({ count: Doc.of({ $sum: 1 }) });

/** Whether the value is a path or an operator, which is all that some stages accept as an expression. */
export const isPathOrOperator = (spec: Value): boolean =>
  typeof spec === 'string' ? spec.startsWith('$') : isOperatorCall(spec);

export function compileAccumulatedField(name: string, spec: Value, context: QueryContext): Accumulator {
  if (!(spec instanceof Doc) || !isOperatorCall(spec))
    fail(NOT_AN_ACCUMULATOR, `The field '${name}' must be an accumulator object`);
  if (name.includes('.')) fail(DOT_IN_NAME, `The field name '${name}' cannot contain '.'`);
  if (name.startsWith('$')) fail(DOLLAR_PREFIX, `The field name '${name}' cannot be an operator name`);
  if (spec.size > 1) fail(NOT_ONE_ACCUMULATOR, `The field '${name}' must specify one accumulator`);
  const [operator] = spec.keys;
  const operand = spec.valueAt(0);
  if (isArray(operand)) fail(NOT_UNARY, `The ${operator} accumulator is a unary operator`);
  const compile = ACCUMULATORS.get(operator) ?? fail(UNKNOWN_ACCUMULATOR, `unknown group operator '${operator}'`);
  return compile(operand, context, operator);
}

export const resultOf = (accumulation: Accumulation): Value => accumulation.result() ?? null;
