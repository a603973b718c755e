import {
  DECIMAL_DIGITS,
  Decimal,
  Double,
  comparableDecimal,
  digitCount,
  exactInt32,
  exactInt64,
  fail,
  formatValue,
  isNullish,
  narrowestInteger,
  quantize,
} from '../../../values/index.ts';
import type { MaybeValue, Numeric, Rounding } from '../../../values/index.ts';
import { coerceToInt64 } from '../operands.ts';
import { compileOperands, constant } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';
import { numericOperand, unaryNumeric } from './numeric.ts';

const RESULT_OVERFLOWS = 51080;
const NOT_NUMERIC = 51081;
const PLACE_NOT_INTEGRAL = 51082;
const PLACE_OUT_OF_RANGE = 51083;

const LEAST_PLACE = -20;
const GREATEST_PLACE = 100;
/** The powers of ten that a double holds exactly. */
const EXACT_SCALES = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Below this, scaling a double errs by far less than the margin. */
const SHORTCUT_LIMIT = 1e12;
const SHORTCUT_MARGIN = 1e-3;

type PlaceRounding = Extract<Rounding, 'halfEven' | 'truncate'>;

function toWhole(rounding: Rounding, ofDouble: (x: number) => number): Operator {
  return unaryNumeric((value) => {
    if (value instanceof Decimal) return quantize(value, 0, rounding);
    return value instanceof Double ? new Double(ofDouble(value.value)) : value;
  });
}

function placeOperand(value: MaybeValue, name: string): number {
  if (typeof value !== 'number') coerceToInt64(value);
  const place =
    exactInt32(value) ?? fail(PLACE_NOT_INTEGRAL, `precision argument to ${name} must be an integral value`);
  if (place >= LEAST_PLACE && place <= GREATEST_PLACE) return place;
  return fail(PLACE_OUT_OF_RANGE, `cannot apply ${name} with precision value ${place}: it must be in [-20, 100]`);
}

/** The answer from plain doubles, unless the value is so near a boundary that only its exact digits can tell. */
function roundDoubleQuickly(value: number, place: number, rounding: PlaceRounding): number | undefined {
  const scaled = value * EXACT_SCALES[place];
  if (!(Math.abs(scaled) < SHORTCUT_LIMIT)) return undefined;
  const fromWhole = Math.abs(scaled - Math.round(scaled));
  if ((rounding === 'truncate' ? fromWhole : 0.5 - fromWhole) < SHORTCUT_MARGIN) return undefined;
  return (rounding === 'truncate' ? Math.trunc(scaled) : Math.round(scaled)) / EXACT_SCALES[place];
}

function roundAt(value: Numeric, place: number, rounding: PlaceRounding, name: string): Numeric {
  if (typeof value !== 'object' && place >= 0) return value;
  const quick = value instanceof Double ? roundDoubleQuickly(value.value, place, rounding) : undefined;
  if (quick !== undefined) return new Double(quick);
  const exact = comparableDecimal(value);
  if (exact.kind !== 'finite') return value;
  // A place finer than 34 digits can show gives all 34.
  const finest = exact.isZero ? -Infinity : exact.exponent + digitCount(exact.coefficient) - DECIMAL_DIGITS;
  const rounded = quantize(exact, Math.max(0 - place, finest), rounding);
  if (value instanceof Decimal) return rounded;
  if (value instanceof Double) return new Double(rounded.toNumber());
  const integer = exactInt64(rounded) ?? fail(RESULT_OVERFLOWS, `${name} of ${formatValue(value)} overflows a long`);
  return typeof value === 'number' ? narrowestInteger(integer) : integer;
}

function toPlace(rounding: PlaceRounding): Operator {
  return (argument, compiler, name) => {
    const [operand, placeOf = constant(0)] = compileOperands(argument, compiler, name, 1, 2);
    return (root) => {
      const value = operand(root);
      if (isNullish(value)) return null;
      const number = numericOperand(value, NOT_NUMERIC, name);
      const place = placeOf(root);
      return isNullish(place) ? null : roundAt(number, placeOperand(place, name), rounding, name);
    };
  };
}

export const roundingOperators: Operators = {
  $ceil: toWhole('ceiling', Math.ceil),
  $floor: toWhole('floor', Math.floor),
  $round: toPlace('halfEven'),
  $trunc: toPlace('truncate'),
};
