import {
  Code,
  Double,
  Doc,
  Decimal,
  compareNumbers,
  fail,
  formatValue,
  isNumeric,
  parseFieldPath,
  toNumber,
} from '../../values/index.ts';
import type { Numeric, Path, Value } from '../../values/index.ts';

/** One field of a sort: a path, or a `$meta` name, which always sorts its highest value first. */
export type SortPart =
  | { readonly path: Path; readonly meta?: undefined; readonly direction: 1 | -1 }
  | { readonly path?: undefined; readonly meta: string; readonly direction: -1 };

const TOO_MANY_KEYS = 13103;
const ILLEGAL_KEY = 15974;
const ILLEGAL_DIRECTION = 15975;
const NOT_META = 17312;
const ILLEGAL_META = 31138;
const DUPLICATE_KEY = 7472500;

const MAX_SORT_PATHS = 32;
const SORTABLE_METADATA: ReadonlySet<Value> = new Set([
  'textScore',
  'randVal',
  'geoNearDistance',
  'searchScore',
  'vectorSearchScore',
  'score',
]);

/** A double is cut to a whole number, but a decimal is rounded, half to even. */
function roundsToOne(value: Numeric, sign: 1 | -1): boolean {
  if (!(value instanceof Decimal)) return Math.trunc(toNumber(value)) === sign;
  return compareNumbers(value, new Double(sign - 0.5)) > 0 && compareNumbers(value, new Double(sign + 0.5)) < 0;
}

function parseMeta(spec: Doc): SortPart {
  if (spec.keys[0] !== '$meta') fail(NOT_META, '$meta is the only expression that a sort can use');
  if (spec.size > 1) fail(Code.FailedToParse, 'A $meta sort key cannot have further fields');
  const meta = spec.valueAt(0);
  if (!SORTABLE_METADATA.has(meta)) fail(ILLEGAL_META, `Illegal $meta sort: ${formatValue(meta)}`);
  return { meta: meta as string, direction: -1 };
}

function parsePart(name: string, order: Value): SortPart {
  if (order instanceof Doc) return parseMeta(order);
  if (!isNumeric(order)) fail(ILLEGAL_KEY, `Illegal key in $sort specification: ${name}: ${formatValue(order)}`);
  const direction = toNumber(order) < 0 ? -1 : 1;
  if (!roundsToOne(order, direction)) {
    fail(ILLEGAL_DIRECTION, '$sort key ordering must be 1 (for ascending) or -1 (for descending)');
  }
  return { path: parseFieldPath(name), direction };
}

export function parseSortParts(spec: Doc): SortPart[] {
  const parts = spec.keys.map((name, index) => {
    const part = parsePart(name, spec.valueAt(index));
    if (part.path !== undefined && spec.shape.indexOf(name) < index)
      fail(DUPLICATE_KEY, `The sort names '${name}' twice`);
    return part;
  });
  if (parts.filter((part) => part.path !== undefined).length > MAX_SORT_PATHS)
    fail(TOO_MANY_KEYS, 'too many compound keys');
  return parts;
}
