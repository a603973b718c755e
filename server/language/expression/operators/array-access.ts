// The operators that measure an array, search it, or take a part of it.
import { ValueSet, fail, isArray, isNullish, valuesEqual } from '../../../values/index.ts';
import type { Collator, MaybeValue, Value } from '../../../values/index.ts';
import { arrayOperand, int32Operand, searchBound } from '../operands.ts';
import type { Int32Operand } from '../operands.ts';
import { binary, compileOperands, unary } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';

const SIZE_NOT_ARRAY = 17124;
const ELEMENT_AT_NOT_ARRAY = 28689;
const SLICE_NOT_ARRAY = 28724;
const SLICE_COUNT_NOT_POSITIVE = 28729;
const IN_NOT_ARRAY = 40081;
const INDEX_OF_CONSTANT_NOT_ARRAY = 50809;
const INDEX_OF_NOT_ARRAY = 40090;

const INDEX: Int32Operand = { role: 'index', notNumeric: 28690, notInt32: 28691 };
const SLICE_SECOND: Int32Operand = { role: 'second argument', notNumeric: 28725, notInt32: 28726 };
const SLICE_THIRD: Int32Operand = { role: 'third argument', notNumeric: 28727, notInt32: 28728 };
const SEARCH_BOUND = { notInt32: 9711600, negative: 9711601 };

/** Up to this length, comparing each element beats hashing. */
export const SHORT_ARRAY = 16;

export function indexOfValue(
  items: readonly Value[],
  sought: MaybeValue,
  collator: Collator | undefined,
  start = 0,
  end = items.length,
): number {
  for (let i = start; i < end; i++) if (valuesEqual(items[i], sought, collator)) return i;
  return -1;
}

function elementAt(array: MaybeValue, index: MaybeValue, name: string): MaybeValue {
  if (isNullish(array) || isNullish(index)) return null;
  return arrayOperand(array, ELEMENT_AT_NOT_ARRAY, name).at(int32Operand(index, INDEX, name));
}

const inOperator: Operator = (argument, compiler, name) => {
  const [sought, array] = compileOperands(argument, compiler, name, 2, 2);
  const { collator } = compiler.context;
  const known = array.constant?.value;
  if (isArray(known) && known.length > SHORT_ARRAY) {
    const members = new ValueSet(known, collator);
    return (root) => members.has(sought(root));
  }
  return (root) => {
    const value = sought(root);
    return indexOfValue(arrayOperand(array(root), IN_NOT_ARRAY, name), value, collator) >= 0;
  };
};

const indexOfArray: Operator = (argument, compiler, name) => {
  const [array, sought, start, end] = compileOperands(argument, compiler, name, 2, 4);
  const { collator } = compiler.context;
  const varies = [sought, start, end].some((operand) => operand !== undefined && !operand.constant);
  if (varies && !compiler.context.defersErrors && array.constant && !isNullish(array.constant.value)) {
    arrayOperand(array.constant.value, INDEX_OF_CONSTANT_NOT_ARRAY, name);
  }
  return (root) => {
    const value = array(root);
    if (isNullish(value)) return null;
    const items = arrayOperand(value, INDEX_OF_NOT_ARRAY, name);
    const target = sought(root);
    const from = start ? searchBound(start(root), SEARCH_BOUND, name) : 0;
    const to = end ? Math.min(searchBound(end(root), SEARCH_BOUND, name), items.length) : items.length;
    return indexOfValue(items, target, collator, from, to);
  };
};

const slice: Operator = (argument, compiler, name) => {
  const [array, second, third] = compileOperands(argument, compiler, name, 2, 3);
  return (root) => {
    const value = array(root);
    const secondValue = second(root);
    if (isNullish(value) || isNullish(secondValue)) return null;
    const items = arrayOperand(value, SLICE_NOT_ARRAY, name);
    const offset = int32Operand(secondValue, SLICE_SECOND, name);
    if (third === undefined) return offset < 0 ? items.slice(offset) : items.slice(0, offset);
    const thirdValue = third(root);
    if (isNullish(thirdValue)) return null;
    const count = int32Operand(thirdValue, SLICE_THIRD, name);
    if (count <= 0) fail(SLICE_COUNT_NOT_POSITIVE, `Third argument to ${name} must be positive: ${count}`);
    const start = offset < 0 ? Math.max(0, items.length + offset) : offset;
    return items.slice(start, start + count);
  };
};

export const arrayAccessOperators: Operators = {
  $size: unary((value, name) => arrayOperand(value, SIZE_NOT_ARRAY, name).length),
  $isArray: unary(isArray),
  $arrayElemAt: binary(elementAt),
  $first: unary((array, name) => elementAt(array, 0, name)),
  $last: unary((array, name) => elementAt(array, -1, name)),
  $in: inOperator,
  $indexOfArray: indexOfArray,
  $slice: slice,
};
