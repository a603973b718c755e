// The shapes that the arithmetic, bitwise and trigonometric operators share.
import {
  Decimal,
  Double,
  fail,
  isNullish,
  isNumeric,
  narrowestInteger,
  toNumber,
  typeName,
} from '../../../values/index.ts';
import type { MaybeValue, Numeric, Value } from '../../../values/index.ts';
import { binary, compileOperands, unary } from '../operator.ts';
import type { Operator } from '../operator.ts';

const NOT_NUMERIC = 28765;

export function numericOperand(value: MaybeValue, code: number, name: string): Numeric {
  return isNumeric(value) ? value : fail(code, `${name} only supports numeric types, not ${typeName(value)}`);
}

/** An operator on one number. A nullish operand gives null. */
export function unaryNumeric(apply: (value: Numeric, name: string) => Value): Operator {
  return unary((value, name) => (isNullish(value) ? null : apply(numericOperand(value, NOT_NUMERIC, name), name)));
}

/** An operator on two numbers, with the code for each one's wrong type. A nullish operand gives null. */
export function binaryNumeric(
  [leftCode, rightCode]: readonly [number, number],
  apply: (left: Numeric, right: Numeric, name: string) => Value,
): Operator {
  return binary((left, right, name) => {
    if (isNullish(left) || isNullish(right)) return null;
    return apply(numericOperand(left, leftCode, name), numericOperand(right, rightCode, name), name);
  });
}

/** Combines any number of operands from the left. Int32s that overflow only on the way still give an int32. */
export function folding<T extends Value>(
  identity: T,
  step: (total: T, operand: MaybeValue, name: string) => T,
): Operator {
  return (argument, compiler, name) => {
    const operands = compileOperands(argument, compiler, name);
    return (root) => {
      let total = identity;
      let hasLong = false;
      for (let i = 0; i < operands.length; i++) {
        const value = operands[i](root);
        if (isNullish(value)) return null;
        hasLong ||= typeof value === 'bigint';
        total = step(total, value, name);
      }
      return typeof total === 'bigint' && !hasLong ? narrowestInteger(total) : total;
    };
  };
}

/** A function that gives a decimal of a decimal, and a double of any other number. */
export function realFunction(
  ofDouble: (x: number) => number,
  ofDecimal: (x: Decimal) => Decimal,
): (value: Numeric) => Numeric {
  return (value) => (value instanceof Decimal ? ofDecimal(value) : new Double(ofDouble(toNumber(value))));
}
