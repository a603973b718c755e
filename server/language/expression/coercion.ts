import { Type, fail, isArray, isNullish, typeName } from '../../values/index.ts';
import type { MaybeValue, Timestamp } from '../../values/index.ts';
import { formatIsoDate } from '../dates/index.ts';
import { formatDouble } from './conversion/text.ts';

const NOT_COERCIBLE = 16007;
const DOUBLE_DIGITS_SHOWN = 6;

function doubleText(value: number): string {
  if (Number.isFinite(value)) return formatDouble(value, DOUBLE_DIGITS_SHOWN);
  return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
}

/** Such as `Jan  1 00:00:00:7`. */
function timestampText({ seconds, increment }: Timestamp): string {
  const [, day, month, , time] = new Date(seconds * 1000).toUTCString().split(' ');
  return `${month} ${day.replace(/^0/, ' ')} ${time}:${increment}`;
}

/** The loose coercion of the older string operators, such as `$substr` and `$toUpper`. Nullish is empty. */
export function coerceToString(value: MaybeValue): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (isNullish(value)) return '';
  if (typeof value === 'object' && value !== null && !isArray(value)) {
    switch (value.type) {
      case Type.Double:
        return doubleText(value.value);
      case Type.Decimal:
        return value.toString();
      case Type.Date:
        return formatIsoDate(value);
      case Type.Timestamp:
        return timestampText(value);
      case Type.Symbol:
        return value.text;
      case Type.JavaScript:
        return value.code;
    }
  }
  return fail(NOT_COERCIBLE, `can't convert from BSON type ${typeName(value)} to String`);
}
