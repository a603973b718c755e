import {
  Code,
  Decimal,
  Double,
  add,
  compareNumbers,
  decimalFunctions,
  decimalSquareRoot,
  divide,
  fail,
  fitsInt64,
  formatValue,
  isNaNValue,
  isNullish,
  isZero,
  multiply,
  narrowestInteger,
  doubleFunctions,
  toDecimal,
  toNumber,
} from '../../../values/index.ts';
import type { Numeric } from '../../../values/index.ts';
import type { Operator, Operators } from '../operator.ts';
import { binaryNumeric, numericOperand, realFunction, unaryNumeric } from './numeric.ts';

const NEGATIVE_SQUARE = 28714;
const LOG_NOT_NUMERIC = 28756;
const LOG_BASE_NOT_NUMERIC = 28757;
const LOG_NOT_POSITIVE = 28758;
const LOG_BAD_BASE = 28759;
const LOG10_NOT_POSITIVE = 28761;
const POW_BASE_NOT_NUMERIC = 28762;
const POW_EXPONENT_NOT_NUMERIC = 28763;
const ZERO_TO_NEGATIVE_POWER = 28764;
const LN_NOT_POSITIVE = 28766;

/** Only 0, 1 and −1 have a higher power that is an int64. */
const GREATEST_INTEGER_POWER = 63;

const exp = realFunction(doubleFunctions.exp, decimalFunctions.exp);
const ln = realFunction(doubleFunctions.ln, decimalFunctions.ln);
const sqrt = realFunction(Math.sqrt, decimalSquareRoot);

const isBelowZero = (value: Numeric): boolean => !isNaNValue(value) && compareNumbers(value, 0) < 0;

function checkPositive(value: Numeric, code: number, subject: string): void {
  if (isBelowZero(value) || isZero(value))
    fail(code, `${subject} must be a positive number, but is ${formatValue(value)}`);
}

/** Even a decimal NaN gives a double. */
function logarithm(apply: (value: Numeric) => Numeric, notPositive: number): Operator {
  return unaryNumeric((value, name) => {
    checkPositive(value, notPositive, `${name}'s argument`);
    return isNaNValue(value) ? new Double(NaN) : apply(value);
  });
}

function logarithmToBase(value: Numeric, base: Numeric): Numeric {
  checkPositive(value, LOG_NOT_POSITIVE, "$log's argument");
  checkPositive(base, LOG_BAD_BASE, "$log's base");
  if (compareNumbers(base, 1) === 0) fail(LOG_BAD_BASE, "$log's base must be a positive number not equal to 1");
  if (isNaNValue(value) || isNaNValue(base)) return new Double(NaN);
  const hasDecimal = value instanceof Decimal || base instanceof Decimal;
  return hasDecimal ? divide(ln(toDecimal(value)), ln(toDecimal(base))) : divide(ln(value), ln(base));
}

/** `undefined` if the power is no int64. */
function integerPower(base: bigint, exponent: bigint): bigint | undefined {
  if (base >= -1n && base <= 1n) return exponent === 0n ? 1n : exponent % 2n === 0n ? base * base : base;
  if (exponent < 0n || exponent > GREATEST_INTEGER_POWER) return undefined;
  const power = base ** exponent;
  return fitsInt64(power) ? power : undefined;
}

function power(base: Numeric, exponent: Numeric): Numeric {
  const hasDecimal = base instanceof Decimal || exponent instanceof Decimal;
  // Among decimals, even −0 counts as a negative exponent.
  if (isZero(base) && (hasDecimal ? toDecimal(exponent).negative : isBelowZero(exponent))) {
    fail(ZERO_TO_NEGATIVE_POWER, '$pow cannot take a base of 0 and a negative exponent');
  }
  if (hasDecimal) return decimalFunctions.pow(toDecimal(base), toDecimal(exponent));
  if (typeof base !== 'object' && typeof exponent !== 'object') {
    const exact = integerPower(BigInt(base), BigInt(exponent));
    if (exact !== undefined)
      return typeof base === 'number' && typeof exponent === 'number' ? narrowestInteger(exact) : exact;
  }
  return new Double(doubleFunctions.pow(toNumber(base), toNumber(exponent)));
}

/** Its argument is the operand itself, never a list of one. */
const sigmoid: Operator = (argument, compiler, name) => {
  const operand = compiler.compile(argument);
  return (root) => {
    const value = operand(root);
    return isNullish(value)
      ? null
      : divide(1, add(1, exp(multiply(-1, numericOperand(value, Code.TypeMismatch, name)))));
  };
};

export const powerOperators: Operators = {
  $exp: unaryNumeric(exp),
  $ln: logarithm(ln, LN_NOT_POSITIVE),
  $log10: logarithm(realFunction(doubleFunctions.log10, decimalFunctions.log10), LOG10_NOT_POSITIVE),
  $log: binaryNumeric([LOG_NOT_NUMERIC, LOG_BASE_NOT_NUMERIC], logarithmToBase),
  $pow: binaryNumeric([POW_BASE_NOT_NUMERIC, POW_EXPONENT_NOT_NUMERIC], power),
  $sigmoid: sigmoid,
  $sqrt: unaryNumeric((value) =>
    isBelowZero(value) ? fail(NEGATIVE_SQUARE, "$sqrt's argument must be greater than or equal to 0") : sqrt(value),
  ),
};
