import {
  Binary,
  Code,
  DateTime,
  Decimal,
  Double,
  ObjectId,
  TYPE_NAMES,
  Type,
  fail,
  fitsInt32,
  fitsInt64,
  formatValue,
  isNormal,
  isNumeric,
  isTruthy,
  roundToInt64,
  toDecimal,
  toNumber,
  typeName,
} from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import { formatIsoDate, parseDateString } from '../../dates/index.ts';
import { dateIn } from '../date-operands.ts';
import {
  binaryToDouble,
  binaryToInteger,
  binaryToString,
  binaryWithSubtype,
  numberToBinary,
  stringToBinary,
} from './binary.ts';
import type { ByteOrder, Format } from './binary.ts';
import { formatDouble, parseDecimalInRange, parseDouble, parseInteger } from './text.ts';

const FORMAT_MISSING = 4341115;

/** What conversions to and from binary data need. The others ignore it. */
export interface BinaryOptions {
  readonly subtype: number;
  readonly format: Format | undefined;
  readonly byteOrder: ByteOrder;
}

/** Gives `undefined` for a type that it does not take. */
type Converter = (value: Value, options: BinaryOptions) => MaybeValue;

function outOfRange(value: Value): never {
  return fail(
    Code.ConversionFailure,
    `Conversion would overflow target type in $convert with no onError value: ${formatValue(value)}`,
  );
}

function formatOf({ format }: BinaryOptions): Format {
  return format ?? fail(FORMAT_MISSING, "A 'format' must be specified to convert between string and binData");
}

function toInteger(value: Value, { byteOrder }: BinaryOptions, bits: 32 | 64): bigint | undefined {
  if (typeof value === 'boolean') return BigInt(value);
  if (value instanceof Binary) return binaryToInteger(value, byteOrder, bits);
  if (typeof value !== 'string' && !isNumeric(value)) return undefined;
  const integer = typeof value === 'string' ? parseInteger(value) : roundToInt64(value, 'truncate');
  return integer !== undefined && (bits === 32 ? fitsInt32 : fitsInt64)(integer) ? integer : outOfRange(value);
}

const toInt: Converter = (value, options) => {
  const integer = toInteger(value, options, 32);
  return integer === undefined ? undefined : Number(integer);
};

const toLong: Converter = (value, options) =>
  value instanceof DateTime ? BigInt(value.millis) : toInteger(value, options, 64);

/** Booleans and dates convert as these numbers do. */
const asNumber = (value: Value): Value =>
  typeof value === 'boolean' ? Number(value) : value instanceof DateTime ? BigInt(value.millis) : value;

const toDouble: Converter = (value, { byteOrder }) => {
  if (typeof value === 'string') return new Double(parseDouble(value));
  if (value instanceof Binary) return new Double(binaryToDouble(value, byteOrder));
  const number = asNumber(value);
  if (!isNumeric(number)) return undefined;
  const nearest = toNumber(number);
  const mustBeNormal = number instanceof Decimal && number.kind === 'finite' && !number.isZero;
  return mustBeNormal && !isNormal(nearest) ? outOfRange(value) : new Double(nearest);
};

const toDecimal128: Converter = (value) => {
  if (typeof value === 'string') return parseDecimalInRange(value);
  const number = asNumber(value);
  return isNumeric(number) ? toDecimal(number) : undefined;
};

const toText: Converter = (value, options) => {
  if (typeof value !== 'object' || value instanceof Decimal) return String(value);
  if (value instanceof Double) return Number.isFinite(value.value) ? formatDouble(value.value) : String(value.value);
  if (value instanceof DateTime) return formatIsoDate(value);
  if (value instanceof ObjectId) return value.toHex();
  return value instanceof Binary ? binaryToString(value, formatOf(options)) : undefined;
};

const toDate: Converter = (value) => {
  if (typeof value === 'string') return parseDateString(value);
  if (!isNumeric(value)) return dateIn(value);
  // An int32 is refused: it could reach only the weeks around 1970.
  if (typeof value === 'number') return undefined;
  return new DateTime(roundToInt64(value, 'truncate') ?? outOfRange(value));
};

const toObjectId: Converter = (value) => {
  if (typeof value !== 'string') return value instanceof ObjectId ? value : undefined;
  if (/^[\da-f]{24}$/i.test(value)) return ObjectId.fromHex(value);
  return fail(
    Code.ConversionFailure,
    `Failed to parse objectId ${formatValue(value)} in $convert with no onError value: it takes 24 hexadecimal digits`,
  );
};

const toBinary: Converter = (value, options) => {
  const { byteOrder, subtype } = options;
  if (typeof value === 'string') return stringToBinary(value, formatOf(options), subtype);
  if (value instanceof Binary) return binaryWithSubtype(value, subtype);
  return isNumeric(value) && !(value instanceof Decimal) ? numberToBinary(value, byteOrder, subtype) : undefined;
};

const CONVERTERS: ReadonlyMap<Type, Converter> = new Map<Type, Converter>([
  [Type.Boolean, isTruthy],
  [Type.Int32, toInt],
  [Type.Int64, toLong],
  [Type.Double, toDouble],
  [Type.Decimal, toDecimal128],
  [Type.String, toText],
  [Type.Date, toDate],
  [Type.ObjectId, toObjectId],
  [Type.Binary, toBinary],
]);

/** Converts a value that is not nullish. What `onError` may catch fails with `ConversionFailure`. */
export function convert(value: Value, target: Type, options: BinaryOptions): Value {
  return (
    CONVERTERS.get(target)?.(value, options) ??
    fail(
      Code.ConversionFailure,
      `Unsupported conversion from ${typeName(value)} to ${TYPE_NAMES.get(target)} in $convert with no onError value`,
    )
  );
}
