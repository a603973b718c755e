import { functionOperator } from '../script/function.ts';
import type { Operator } from './operator.ts';
import { accumulatingOperators } from './operators/accumulating.ts';
import { arithmeticOperators } from './operators/arithmetic.ts';
import { arrayAccessOperators } from './operators/array-access.ts';
import { arrayBuildingOperators } from './operators/array-building.ts';
import { bindingOperators } from './operators/binding.ts';
import { bitwiseOperators } from './operators/bitwise.ts';
import { comparisonOperators } from './operators/comparison.ts';
import { dateArithmeticOperators } from './operators/date-arithmetic.ts';
import { datePartOperators } from './operators/date-parts.ts';
import { dateTextOperators } from './operators/date-text.ts';
import { logicOperators } from './operators/logic.ts';
import { miscellaneousOperators } from './operators/miscellaneous.ts';
import { objectOperators } from './operators/object.ts';
import { powerOperators } from './operators/powers.ts';
import { regexOperators } from './operators/regex.ts';
import { roundingOperators } from './operators/rounding.ts';
import { setOperators } from './operators/set.ts';
import { stringOperators } from './operators/string.ts';
import { stringPositionOperators } from './operators/string-positions.ts';
import { trigonometryOperators } from './operators/trigonometry.ts';
import { typeOperators } from './operators/type.ts';

/** Every expression operator, by name. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries({
    ...accumulatingOperators,
    ...arithmeticOperators,
    ...arrayAccessOperators,
    ...arrayBuildingOperators,
    ...bindingOperators,
    ...bitwiseOperators,
    ...comparisonOperators,
    ...dateArithmeticOperators,
    ...datePartOperators,
    ...dateTextOperators,
    ...logicOperators,
    ...miscellaneousOperators,
    ...objectOperators,
    ...powerOperators,
    ...regexOperators,
    ...roundingOperators,
    ...setOperators,
    ...stringOperators,
    ...stringPositionOperators,
    ...trigonometryOperators,
    ...typeOperators,
    $function: functionOperator,
  }),
);
