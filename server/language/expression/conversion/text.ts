// Numbers to and from text, by the rules of `$convert`.
import {
  Code,
  DECIMAL_DIGITS,
  Decimal,
  MIN_EXPONENT,
  fail,
  formatValue,
  isNormal,
  parseDecimal,
  withDigits,
} from '../../../values/index.ts';

/** The least power of ten that is written without an exponent. */
const LEAST_PLAIN_EXPONENT = -4;
const INT64_DIGITS = 19;
/** More than a double holds, so one further digit can stand for all the rest. */
const HEX_DIGITS_KEPT = 16;

const DECIMAL_NOTATION = /^[+-]?(?=\.?\d)(\d*(?:\.\d*)?)(?:e[+-]?\d+)?$/i;
const HEX_NOTATION = /^[+-]?0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;

function refuse(text: string, reason: string): never {
  return fail(
    Code.ConversionFailure,
    `Failed to parse number ${formatValue(text)} in $convert with no onError value: ${reason}`,
  );
}

/**
 * A finite double in the style of C's `%g`.
 * @param precision the most digits to show; without it, as many as tell this double from any other
 */
export function formatDouble(value: number, precision?: number): string {
  // `toExponential` would round a tie up, where C rounds it to even.
  const shown = precision === undefined ? value : withDigits(Decimal.fromDouble(value), precision).toNumber();
  const [digits, power] = Math.abs(shown)
    .toExponential(precision && precision - 1)
    .split(/(?<=\d)\.?0*e/);
  const exponent = Number(power);
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  if (exponent >= LEAST_PLAIN_EXPONENT && exponent < (precision ?? 16)) return sign + Math.abs(shown);
  return `${sign}${digits}e${power[0]}${power.slice(1).padStart(2, '0')}`;
}

/** Exact for anything near an int64's range, and beyond that range otherwise. */
export function parseInteger(text: string): bigint {
  if (!/^[+-]?\d+$/.test(text)) refuse(text, 'it is not a whole number in base 10');
  const magnitude = BigInt(text.replace(/^[+-]?0*/, '').slice(0, INT64_DIGITS + 1));
  return text.startsWith('-') ? -magnitude : magnitude;
}

function hexMagnitude(whole: string, fraction = '', power = '0'): number {
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.slice(0, HEX_DIGITS_KEPT);
  const rest = /[^0]/.test(digits.slice(kept.length)) ? '1' : '0';
  const exponent = Number(power) + 4 * (digits.length - kept.length - 1 - fraction.length);
  const half = Math.trunc(exponent / 2);
  return Number(BigInt(`0x${kept}${rest}`)) * 2 ** half * 2 ** (exponent - half);
}

export function parseDouble(text: string): number {
  const sign = text.startsWith('-') ? -1 : 1;
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return sign * Infinity;
  if (/^[+-]?nan(?:\(\w*\))?$/i.test(text)) return NaN;
  // MongoDB means to refuse hexadecimal, but looks only for this very prefix.
  const hex = text.startsWith('0x') ? null : HEX_NOTATION.exec(text);
  const digits = hex ? hex[1] + (hex[2] ?? '') : (DECIMAL_NOTATION.exec(text) ?? refuse(text, 'it is not a number'))[1];
  if (!/[^0.]/.test(digits)) return sign * 0;
  const value = hex ? sign * hexMagnitude(hex[1], hex[2], hex[3]) : Number(text);
  return isNormal(value) ? value : refuse(text, 'Out of range');
}

/** Digits beyond 34 are cut off. A number that overflows, or is too small to keep its digits, is refused. */
export function parseDecimalInRange(text: string): Decimal {
  const value = parseDecimal(text, 'truncate') ?? refuse(text, 'it is not a number');
  const written = DECIMAL_NOTATION.exec(text)?.[1].replace('.', '').replace(/^0+/, '');
  if (written === undefined) return value;
  if (value.kind === 'infinity') refuse(text, 'Conversion from string to decimal would overflow');
  const kept = value.isZero ? '' : String(value.coefficient);
  const isTiny = value.exponent === MIN_EXPONENT && kept.length < DECIMAL_DIGITS;
  if (isTiny && (!kept.startsWith(written.slice(0, kept.length)) || /[^0]/.test(written.slice(kept.length)))) {
    refuse(text, 'Conversion from string to decimal would underflow');
  }
  return value;
}
