// String operators that count bytes or code points.
import { fail, isNullish, isNumeric, typeName, utf8Length } from '../../../values/index.ts';
import type { MaybeValue } from '../../../values/index.ts';
import { countCodePoints, skipCodePoints } from '../../code-points.ts';
import { coerceToString } from '../coercion.ts';
import { coerceToInt64, int32Operand, searchBound, stringOperand } from '../operands.ts';
import type { Int32Operand } from '../operands.ts';
import { compileOperands, unary } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';

const BYTE_LENGTH_OF_NON_STRING = 34473;
const CODE_POINT_LENGTH_OF_NON_STRING = 34471;
const BYTE_START_NOT_NUMERIC = 16034;
const BYTE_COUNT_NOT_NUMERIC = 16035;
const BYTE_START_NEGATIVE = 50752;
const STARTS_INSIDE_CHARACTER = 28656;
const ENDS_INSIDE_CHARACTER = 28657;
const CODE_POINT_COUNT_NEGATIVE = 34454;
const CODE_POINT_START_NEGATIVE = 34455;
const SEARCH_BOUND = { notInt32: 40096, negative: 40097 };
const CODE_POINT_START: Int32Operand = { role: 'starting index', notNumeric: 34450, notInt32: 34451 };
const CODE_POINT_COUNT: Int32Operand = { role: 'length', notNumeric: 34452, notInt32: 34453 };

type Search = (text: string, sought: string, start: number, end: number) => number;

function searching(search: Search, codes: { text: number; sought: number }): Operator {
  return (argument, compiler, name) => {
    const operands = compileOperands(argument, compiler, name, 2, 4);
    const [input, substring, start, end] = operands;
    return (root) => {
      const value = input(root);
      if (isNullish(value)) return null;
      return search(
        stringOperand(value, codes.text, name, 'first argument'),
        stringOperand(substring(root), codes.sought, name, 'second argument'),
        operands.length > 2 ? searchBound(start(root), SEARCH_BOUND, name) : 0,
        operands.length > 3 ? searchBound(end(root), SEARCH_BOUND, name) : Infinity,
      );
    };
  };
}

/** The whole match must lie before `end`. */
const indexOfBytes: Search = (text, sought, start, end) => {
  const size = utf8Length(text);
  if (start > Math.min(size, end)) return -1;
  if (size === text.length) return text.slice(0, end).indexOf(sought, start);
  return Buffer.from(text).subarray(0, end).indexOf(sought, start);
};

/** The match need only start before `end`. */
const indexOfCodePoints: Search = (text, sought, start, end) => {
  if (text === '' && sought === '' && start === 0) return 0;
  const found = text.indexOf(sought, skipCodePoints(text, 0, start));
  if (found < 0 || found === text.length) return -1;
  const index = countCodePoints(text.slice(0, found));
  return index < end ? index : -1;
};

function substring(cut: (text: string, start: MaybeValue, count: MaybeValue, name: string) => string): Operator {
  return (argument, compiler, name) => {
    const [input, start, count] = compileOperands(argument, compiler, name, 3, 3);
    return (root) => cut(coerceToString(input(root)), start(root), count(root), name);
  };
}

const isContinuationByte = (byte: number): boolean => (byte & 0xc0) === 0x80;

const $substrBytes = substring((text, first, length, name) => {
  if (!isNumeric(first)) fail(BYTE_START_NOT_NUMERIC, `${name} needs a numeric start, not ${typeName(first)}`);
  if (!isNumeric(length)) fail(BYTE_COUNT_NOT_NUMERIC, `${name} needs a numeric length, not ${typeName(length)}`);
  const start = Number(coerceToInt64(first));
  if (start < 0) fail(BYTE_START_NEGATIVE, `${name} needs a start of at least 0, not ${start}`);
  const count = Number(coerceToInt64(length));
  const end = count < 0 ? Infinity : start + count;
  if (utf8Length(text) === text.length) return text.slice(start, end);
  const bytes = Buffer.from(text);
  if (isContinuationByte(bytes[start])) fail(STARTS_INSIDE_CHARACTER, `${name} would start inside a UTF-8 character`);
  if (isContinuationByte(bytes[end])) fail(ENDS_INSIDE_CHARACTER, `${name} would end inside a UTF-8 character`);
  return bytes.subarray(start, end).toString();
});

const $substrCP = substring((text, first, length, name) => {
  const start = int32Operand(first, CODE_POINT_START, name);
  const count = int32Operand(length, CODE_POINT_COUNT, name);
  if (count < 0) fail(CODE_POINT_COUNT_NEGATIVE, `${name} needs a length of at least 0, not ${count}`);
  if (start < 0) fail(CODE_POINT_START_NEGATIVE, `${name} needs a start of at least 0, not ${start}`);
  const from = skipCodePoints(text, 0, start);
  return text.slice(from, skipCodePoints(text, from, count));
});

export const stringPositionOperators: Operators = {
  $strLenBytes: unary((value, name) => utf8Length(stringOperand(value, BYTE_LENGTH_OF_NON_STRING, name))),
  $strLenCP: unary((value, name) => countCodePoints(stringOperand(value, CODE_POINT_LENGTH_OF_NON_STRING, name))),
  $indexOfBytes: searching(indexOfBytes, { text: 40091, sought: 40092 }),
  $indexOfCP: searching(indexOfCodePoints, { text: 40093, sought: 40094 }),
  $substr: $substrBytes,
  $substrBytes,
  $substrCP,
};
