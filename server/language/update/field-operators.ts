import { add, multiply } from '../../values/arithmetic.ts';
import {
  Code,
  Decimal,
  Doc,
  Double,
  compareNumbers,
  compareValues,
  fail,
  formatValue,
  isNaNValue,
  isNumeric,
  typeName,
  typeOf,
  valuesIdentical,
} from '../../values/index.ts';
import type { MaybeValue, Numeric, Value } from '../../values/index.ts';
import type { Modifier, UpdateOperator, UpdateOperators } from './modifier.ts';

type Integer = number | bigint;

const isInteger = (value: MaybeValue): value is Integer => typeof value === 'number' || typeof value === 'bigint';

function nameOf(root: Doc): string {
  return root.has('_id') ? `{_id: ${formatValue(root.get('_id'))}}` : '{no id}';
}

function isSameNumber(a: Numeric, b: Numeric): boolean {
  return typeof a !== 'object' ? a === b : typeOf(a) === typeOf(b) && !isNaNValue(a) && compareNumbers(a, b) === 0;
}

function arithmetic(
  name: string,
  verb: string,
  combine: (a: Numeric, b: Numeric) => Numeric,
  initial: (operand: Numeric) => Numeric,
): UpdateOperator {
  return (operand, path) => {
    if (!isNumeric(operand)) {
      return fail(Code.TypeMismatch, `Cannot ${verb} with non-numeric argument: {${path}: ${formatValue(operand)}}`);
    }
    return {
      apply(current, { root }) {
        if (current === undefined) return initial(operand);
        if (!isNumeric(current)) {
          const culprit = `${nameOf(root)} has the field '${path}' of non-numeric type ${typeName(current)}`;
          return fail(Code.TypeMismatch, `Cannot apply ${name} to a value of non-numeric type. ${culprit}`);
        }
        const result = combine(current, operand);
        if (result instanceof Double && isInteger(current) && isInteger(operand)) {
          fail(
            Code.BadValue,
            `Failed to apply ${name} to ${current} in document ${nameOf(root)}: a long would overflow`,
          );
        }
        // A NaN always counts as changed, so it must not be the very same object.
        if (result === current && result instanceof Decimal && result.kind === 'nan')
          return Decimal.nan(result.negative);
        return isSameNumber(current, result) ? current : result;
      },
    };
  };
}

function bound(wanted: 1 | -1): UpdateOperator {
  return (operand, _path, { collator }) => ({
    apply: (current) =>
      current === undefined || compareValues(operand, current, collator) === wanted ? operand : current,
  });
}

const setTo = (value: Value, current: MaybeValue): MaybeValue => (valuesIdentical(value, current) ? current : value);

/** In an array it leaves null, which counts as a change even where null stood. */
export const UNSET: Modifier = { apply: () => undefined, rewrote: (value) => value === null };

const currentDate: UpdateOperator = (operand, _path, { runtime }) => {
  const type = operand instanceof Doc && operand.size === 1 ? operand.get('$type') : undefined;
  if (type === 'timestamp') return { apply: () => runtime.nextTimestamp() };
  if (type === 'date' || typeof operand === 'boolean') return { apply: () => runtime.now };
  return fail(Code.BadValue, "$currentDate takes a boolean, { $type: 'date' } or { $type: 'timestamp' }");
};

const BITWISE: ReadonlyMap<string, (a: bigint, b: bigint) => bigint> = new Map([
  ['and', (a, b) => a & b],
  ['or', (a, b) => a | b],
  ['xor', (a, b) => a ^ b],
]);

const bit: UpdateOperator = (operand, path) => {
  if (!(operand instanceof Doc) || operand.size === 0) {
    return fail(Code.BadValue, '$bit takes a document of one or more operations: and, or, xor');
  }
  const steps = operand.entries().map(([name, mask]) => {
    const combine = BITWISE.get(name) ?? fail(Code.BadValue, `$bit supports 'and', 'or' and 'xor', not '${name}'`);
    if (!isInteger(mask))
      return fail(Code.BadValue, `The operand of $bit must be an int or a long, not ${typeName(mask)}`);
    return (value: Integer): Integer => {
      const result = combine(BigInt(value), BigInt(mask));
      return typeof value === 'number' && typeof mask === 'number' ? Number(result) : result;
    };
  });
  return {
    apply(current = 0, { root }) {
      if (isInteger(current)) return steps.reduce((value, step) => step(value), current);
      const culprit = `${nameOf(root)} has the field '${path}' of non-integer type ${typeName(current)}`;
      return fail(Code.BadValue, `Cannot apply $bit to a value of non-integral type. ${culprit}`);
    },
  };
};

export const fieldOperators: UpdateOperators = {
  $set: (operand) => ({ apply: (current) => setTo(operand, current) }),
  $setOnInsert: (operand) => ({ apply: (current, { inserting }) => (inserting ? setTo(operand, current) : current) }),
  $unset: () => UNSET,
  $inc: arithmetic('$inc', 'increment', add, (operand) => operand),
  $mul: arithmetic('$mul', 'multiply', multiply, (operand) => multiply(operand, 0)),
  $min: bound(-1),
  $max: bound(1),
  $currentDate: currentDate,
  $bit: bit,
};
