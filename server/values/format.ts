import { Type } from './scalars.ts';
import { isArray } from './value.ts';
import type { MaybeValue } from './value.ts';

/** Messages quote values, and a value may be huge. */
const MAX_LENGTH = 4096;

function formatDouble(value: number): string {
  if (Number.isNaN(value)) return 'nan.0';
  if (!Number.isFinite(value)) return value > 0 ? 'inf.0' : '-inf.0';
  const text = Object.is(value, -0) ? '-0' : String(Number(value.toPrecision(16)));
  return /[.e]/.test(text) ? text : `${text}.0`;
}

function formatList(count: number, formatItem: (index: number, room: number) => string, room: number): string {
  let text = '';
  for (let i = 0; i < count; i++) {
    if (text.length > room) return `${text}, ...`;
    text += (i === 0 ? '' : ', ') + formatItem(i, room - text.length);
  }
  return text;
}

/** The value in the notation of MongoDB's error messages, such as `{ a: "x", b: 1.0 }`. */
export function formatValue(value: MaybeValue, room = MAX_LENGTH): string {
  if (value === undefined) return 'MISSING';
  if (typeof value === 'string') return `"${value.length > MAX_LENGTH ? `${value.slice(0, MAX_LENGTH)}...` : value}"`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (isArray(value)) {
    return value.length === 0
      ? '[]'
      : `[ ${formatList(value.length, (i, left) => formatValue(value[i], left), room)} ]`;
  }
  switch (value.type) {
    case Type.Document: {
      const field = (i: number, left: number): string => `${value.keys[i]}: ${formatValue(value.valueAt(i), left)}`;
      return value.size === 0 ? '{}' : `{ ${formatList(value.size, field, room)} }`;
    }
    case Type.Double:
      return formatDouble(value.value);
    case Type.Decimal:
      return value.toString();
    case Type.ObjectId:
      return `ObjectId('${value.toHex()}')`;
    case Type.Date:
      return `new Date(${value.millis})`;
    case Type.Timestamp:
      return `Timestamp(${value.seconds}, ${value.increment})`;
    case Type.Binary:
      if (value.isUuid) return `UUID("${value.toUuidString()}")`;
      return `BinData(${value.subtype}, ${value.bytes.toString('hex', 0, MAX_LENGTH).toUpperCase()})`;
    case Type.Regex:
      return `/${value.pattern}/${value.options}`;
    case Type.JavaScript:
      return value.code;
    case Type.JavaScriptWithScope:
      return `CodeWScope( ${value.code}, ${formatValue(value.scope, room)})`;
    case Type.Symbol:
      return formatValue(value.text);
    case Type.DbPointer:
      return `DBRef('${value.namespace}',${value.id.toHex()})`;
    case Type.MinKey:
      return 'MinKey';
    case Type.MaxKey:
      return 'MaxKey';
    case Type.Undefined:
      return 'undefined';
  }
}
