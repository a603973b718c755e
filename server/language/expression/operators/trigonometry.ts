import {
  Decimal,
  Double,
  compareNumbers,
  decimalFunctions,
  fail,
  formatValue,
  isNaNValue,
  multiplyDecimals,
  nearest,
  parseDecimal,
  toDecimal,
  toNumber,
} from '../../../values/index.ts';
import type { Numeric } from '../../../values/index.ts';
import type { Operator, Operators } from '../operator.ts';
import { binaryNumeric, realFunction, unaryNumeric } from './numeric.ts';

const OUTSIDE_DOMAIN = 50989;
const ATAN2_Y_NOT_NUMERIC = 51044;
const ATAN2_X_NOT_NUMERIC = 51045;

interface Domain {
  readonly notation: string;
  contains(value: Numeric): boolean;
}

const FINITE: Domain = {
  notation: '(-inf,inf)',
  contains: (value) => (value instanceof Decimal ? value.kind === 'finite' : Number.isFinite(toNumber(value))),
};
const WITHIN_ONE: Domain = {
  notation: '[-1,1]',
  contains: (value) => compareNumbers(value, -1) >= 0 && compareNumbers(value, 1) <= 0,
};
const FROM_ONE: Domain = { notation: '[1,inf]', contains: (value) => compareNumbers(value, 1) >= 0 };

function trigonometric(ofDouble: (x: number) => number, ofDecimal: (x: Decimal) => Decimal, domain?: Domain): Operator {
  const apply = realFunction(ofDouble, ofDecimal);
  return unaryNumeric((value, name) => {
    if (isNaNValue(value)) return value;
    if (domain === undefined || domain.contains(value)) return apply(value);
    return fail(OUTSIDE_DOMAIN, `cannot apply ${name} to ${formatValue(value)}, value must be in ${domain.notation}`);
  });
}

function scaling(factor: number, decimalFactor: string): Operator {
  return trigonometric(
    (x) => x * factor,
    (x) => multiplyDecimals(x, parseDecimal(decimalFactor)!),
  );
}

function atan2(y: Numeric, x: Numeric): Numeric {
  if (y instanceof Decimal || x instanceof Decimal) return decimalFunctions.atan2(toDecimal(y), toDecimal(x));
  return new Double(nearest.atan2(toNumber(y), toNumber(x)));
}

export const trigonometryOperators: Operators = {
  $sin: trigonometric(nearest.sin, decimalFunctions.sin, FINITE),
  $cos: trigonometric(nearest.cos, decimalFunctions.cos, FINITE),
  $tan: trigonometric(nearest.tan, decimalFunctions.tan, FINITE),
  $asin: trigonometric(nearest.asin, decimalFunctions.asin, WITHIN_ONE),
  $acos: trigonometric(nearest.acos, decimalFunctions.acos, WITHIN_ONE),
  $atan: trigonometric(nearest.atan, decimalFunctions.atan),
  $atan2: binaryNumeric([ATAN2_Y_NOT_NUMERIC, ATAN2_X_NOT_NUMERIC], atan2),
  // The C library that MongoDB uses computes these by the same formulas as `Math`.
  $sinh: trigonometric(Math.sinh, decimalFunctions.sinh),
  $cosh: trigonometric(Math.cosh, decimalFunctions.cosh),
  $tanh: trigonometric(Math.tanh, decimalFunctions.tanh),
  $asinh: trigonometric(Math.asinh, decimalFunctions.asinh),
  $acosh: trigonometric(Math.acosh, decimalFunctions.acosh, FROM_ONE),
  $atanh: trigonometric(Math.atanh, decimalFunctions.atanh, WITHIN_ONE),
  $degreesToRadians: scaling(Math.PI / 180, '0.01745329251994329576923690768488613'),
  $radiansToDegrees: scaling(180 / Math.PI, '57.29577951308232087679815481410517'),
};
