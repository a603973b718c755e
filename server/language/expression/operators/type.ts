import {
  Code,
  Doc,
  ServerError,
  TYPE_NAMES,
  Type,
  UUID_SUBTYPE,
  exactInt32,
  fail,
  formatValue,
  hashedIndexKey,
  isArray,
  isNullish,
  isNumeric,
  typeName,
  typeNumbered,
} from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import { BYTE_ORDERS, FORMATS } from '../conversion/binary.ts';
import { convert } from '../conversion/convert.ts';
import type { BinaryOptions } from '../conversion/convert.ts';
import { checkGrowth } from '../limits.ts';
import { readNamedArguments } from '../named-arguments.ts';
import { unary } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';

const NOT_ONE_OPERAND = 50723;
const SUBTYPE_NOT_INTEGRAL = 4341106;
const SUBTYPE_UNKNOWN = 4341107;
const SUBTYPE_NOT_NUMERIC = 4341108;
const FORMAT = { option: 'format', choices: FORMATS, notString: 4341114, unknown: 4341125 };
const BYTE_ORDER = { option: 'byteOrder', choices: BYTE_ORDERS, notString: 9130001, unknown: 9130002 };

const LAST_STANDARD_SUBTYPE = 9;
const FIRST_USER_SUBTYPE = 128;
const LAST_USER_SUBTYPE = 255;

const CONVERT = {
  notDocument: Code.FailedToParse,
  unknown: Code.FailedToParse,
  required: { input: Code.FailedToParse, to: Code.FailedToParse },
  optional: ['format', 'byteOrder', 'onError', 'onNull'],
} as const;

const TYPES_BY_NAME: ReadonlyMap<string, Type> = new Map([...TYPE_NAMES].map(([type, name]) => [name, type]));

function readTargetType(to: MaybeValue): Type {
  if (typeof to === 'string') return TYPES_BY_NAME.get(to) ?? fail(Code.BadValue, `Unknown type name: ${to}`);
  return (
    typeNumbered(exactInt32(to)) ??
    fail(Code.FailedToParse, `$convert's 'to' argument must name or number a BSON type, but is ${formatValue(to)}`)
  );
}

function readSubtype(value: MaybeValue): number {
  if (value === undefined) return 0;
  if (!isNumeric(value)) fail(SUBTYPE_NOT_NUMERIC, `$convert's 'subtype' must be a number, but is ${typeName(value)}`);
  const subtype = exactInt32(value) ?? fail(SUBTYPE_NOT_INTEGRAL, "$convert's 'subtype' must be an integer");
  const isUsers = subtype >= FIRST_USER_SUBTYPE && subtype <= LAST_USER_SUBTYPE;
  if (isUsers || (subtype >= 0 && subtype <= LAST_STANDARD_SUBTYPE)) return subtype;
  return fail(SUBTYPE_UNKNOWN, `$convert's 'subtype' is not a binData subtype: ${subtype}`);
}

function readChoice<Choice extends string>(
  value: MaybeValue,
  {
    option,
    choices,
    notString,
    unknown,
  }: { option: string; choices: readonly Choice[]; notString: number; unknown: number },
): Choice | undefined {
  if (isNullish(value)) return undefined;
  if (typeof value !== 'string') fail(notString, `$convert's '${option}' must be a string, but is ${typeName(value)}`);
  return (
    choices.find((choice) => choice === value) ??
    fail(unknown, `$convert's '${option}' cannot be ${formatValue(value)}`)
  );
}

const convertOperator: Operator = (argument, compiler, name) => {
  const spec = readNamedArguments(argument, name, CONVERT);
  const input = compiler.compile(spec.input);
  const target = compiler.compile(spec.to);
  const [format, byteOrder, onError, onNull] = CONVERT.optional.map((option) =>
    spec[option] === undefined ? undefined : compiler.compile(spec[option]),
  );
  return (root) => {
    const to = target(root);
    const value = input(root);
    const type = isNullish(to) ? undefined : readTargetType(to instanceof Doc ? to.get('type') : to);
    if (isNullish(value)) return onNull ? onNull(root) : null;
    if (type === undefined) return null;
    const options = {
      subtype: to instanceof Doc ? readSubtype(to.get('subtype')) : 0,
      format: readChoice(format?.(root), FORMAT),
      byteOrder: readChoice(byteOrder?.(root), BYTE_ORDER) ?? 'little',
    };
    try {
      return convert(value!, type, options);
    } catch (error) {
      if (onError && error instanceof ServerError && error.code === Code.ConversionFailure) return onError(root);
      throw error;
    }
  };
};

function shorthand(type: Type, overrides?: Partial<BinaryOptions>): Operator {
  const options: BinaryOptions = { subtype: 0, format: 'auto', byteOrder: 'little', ...overrides };
  return (argument, compiler, name) => {
    const operands: readonly Value[] = isArray(argument) ? argument : [argument];
    if (operands.length !== 1) fail(NOT_ONE_OPERAND, `${name} requires a single argument, got ${operands.length}`);
    const input = compiler.compile(operands[0]);
    return (root) => {
      const value = input(root);
      return isNullish(value) ? null : convert(value!, type, options);
    };
  };
}

/** Its argument is the operand itself, never a list of one. */
const toHashedIndexKey: Operator = (argument, compiler, name) => {
  const operand = compiler.compile(argument);
  return (root) => {
    const value = operand(root) ?? null;
    checkGrowth(value, name);
    return hashedIndexKey(value);
  };
};

export const typeOperators: Operators = {
  $type: unary(typeName),
  $isNumber: unary(isNumeric),
  $convert: convertOperator,
  $toBool: shorthand(Type.Boolean),
  $toDate: shorthand(Type.Date),
  $toDecimal: shorthand(Type.Decimal),
  $toDouble: shorthand(Type.Double),
  $toInt: shorthand(Type.Int32),
  $toLong: shorthand(Type.Int64),
  $toObjectId: shorthand(Type.ObjectId),
  $toString: shorthand(Type.String),
  $toUUID: shorthand(Type.Binary, { subtype: UUID_SUBTYPE, format: 'uuid' }),
  $toHashedIndexKey: toHashedIndexKey,
};
