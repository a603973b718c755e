import { Code, Doc, fail, formatValue, isNumeric, parseFieldPath } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import { field } from '../fields.ts';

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
  const direction = field.integer(order, name);
  if (direction !== 1 && direction !== -1) {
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
