import { Code, fail, typeName } from '../../../values/index.ts';
import type { MaybeValue } from '../../../values/index.ts';
import type { Operator, Operators } from '../operator.ts';
import { folding, unaryNumeric } from './numeric.ts';

type Integer = number | bigint;

function integerOperand(value: MaybeValue, name: string): Integer {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  return fail(Code.TypeMismatch, `${name} only supports int and long operands, not ${typeName(value)}`);
}

function bitwise(
  identity: number,
  ofInts: (a: number, b: number) => number,
  ofLongs: (a: bigint, b: bigint) => bigint,
): Operator {
  return folding<Integer>(identity, (bits, value, name) => {
    const operand = integerOperand(value, name);
    return typeof bits === 'number' && typeof operand === 'number'
      ? ofInts(bits, operand)
      : ofLongs(BigInt(bits), BigInt(operand));
  });
}

export const bitwiseOperators: Operators = {
  $bitAnd: bitwise(
    -1,
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  $bitOr: bitwise(
    0,
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  $bitXor: bitwise(
    0,
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  $bitNot: unaryNumeric((value, name) => ~integerOperand(value, name)),
};
