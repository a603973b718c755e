// Why one operator under a field name decided as it did. The wording is MongoDB's, since clients read it.
import { Type, TYPE_NAMES, typeName } from '../../values/index.ts';
import type { Doc, MaybeValue, Value } from '../../values/index.ts';
import { geometryIn } from '../geo/stored.ts';
import { valuesAt } from '../match/traversal.ts';
import { NUMERIC_TYPES } from '../match/type-names.ts';
import type { Explanation } from './rule.ts';

const MAX_CONSIDERED_VALUES = 10;

interface Wording {
  readonly needsGeometry?: true;
  /** When the operator does not match, and when it does. */
  readonly reasons: readonly [string, string];
  /** The only types that it can match. */
  readonly types?: readonly Type[];
  /** Whether it asks about an array rather than its elements. */
  readonly wholeArrays?: true;
}

const COMPARISON: Wording = { reasons: ['comparison failed', 'comparison succeeded'] };
const MEMBERSHIP: Wording = { reasons: ['no matching value found in array', 'matching value found in array'] };
const BITS: Wording = {
  reasons: ['bitwise operator failed to match', 'bitwise operator matched successfully'],
  types: [...NUMERIC_TYPES, Type.Binary],
};
const WITHIN: Wording = {
  reasons: [
    'none of the considered geometries were contained within the expression’s geometry',
    'at least one of considered geometries was contained within the expression’s geometry',
  ],
  needsGeometry: true,
};
const opposite = ({ reasons: [unmatched, matched] }: Wording): Wording => ({ reasons: [matched, unmatched] });

const WORDINGS: ReadonlyMap<string, Wording> = new Map<string, Wording>([
  ['$ne', opposite(COMPARISON)],
  ['$in', MEMBERSHIP],
  ['$nin', opposite(MEMBERSHIP)],
  ['$type', { reasons: ['type did not match', 'type did match'] }],
  [
    '$regex',
    {
      reasons: ['regular expression did not match', 'regular expression did match'],
      types: [Type.String, Type.Symbol, Type.Regex],
    },
  ],
  [
    '$mod',
    {
      reasons: ['$mod did not evaluate to expected remainder', '$mod did evaluate to expected remainder'],
      types: NUMERIC_TYPES,
    },
  ],
  ['$bitsAllSet', BITS],
  ['$bitsAllClear', BITS],
  ['$bitsAnySet', BITS],
  ['$bitsAnyClear', BITS],
  [
    '$size',
    {
      reasons: ['array length was not equal to given size', 'array length was equal to given size'],
      types: [Type.Array],
      wholeArrays: true,
    },
  ],
  [
    '$elemMatch',
    {
      reasons: ['array did not satisfy the child predicate', 'array did satisfy the child predicate'],
      types: [Type.Array],
      wholeArrays: true,
    },
  ],
  [
    '$all',
    {
      reasons: ['array did not contain all specified values', 'array did contain all specified values'],
      wholeArrays: true,
    },
  ],
  ['$geoWithin', WITHIN],
  ['$within', WITHIN],
  [
    '$geoIntersects',
    {
      ...WITHIN,
      reasons: [
        'none of the considered geometries intersected the expression’s geometry',
        'at least one of considered geometries intersected the expression’s geometry',
      ],
    },
  ],
]);

/** `{ name: x }` for one item and `{ names: […] }` for any other number. */
function oneOrMany(name: string, items: readonly Value[]): Explanation {
  return items.length === 1 ? { [name]: items[0] } : { [`${name}s`]: items };
}

/** MongoDB's report stops at the first element that lacks the field. */
function untilMissing(values: readonly MaybeValue[]): Value[] {
  const gap = values.indexOf(undefined);
  return values.slice(0, gap < 0 ? undefined : gap) as Value[];
}

const distinctSorted = (names: readonly string[]): string[] => [...new Set(names)].sort();

export function explainOperator(operator: string, path: string, doc: Doc, matched: boolean): Explanation {
  const reached = valuesAt(doc, path, 'whole');
  if (operator === '$exists') {
    return { reason: reached.some((value) => value !== undefined) ? 'path does exist' : 'path does not exist' };
  }
  const wholeValues = untilMissing(reached);
  if (wholeValues.length === 0) return { reason: 'field was missing' };
  const { reasons, types, wholeArrays, needsGeometry } = WORDINGS.get(operator) ?? COMPARISON;
  const values = wholeArrays ? wholeValues : untilMissing(valuesAt(doc, path, 'elements'));
  const considered = {
    ...oneOrMany('consideredValue', values.slice(0, MAX_CONSIDERED_VALUES)),
    consideredValuesTruncated: values.length > MAX_CONSIDERED_VALUES || undefined,
  };
  if (needsGeometry && ![...wholeValues, ...values].some(geometryIn)) {
    return { reason: 'could not find a valid geometry at the given path', ...considered };
  }
  const foundNames = distinctSorted(values.map(typeName));
  const found = values.length === 0 ? {} : oneOrMany('consideredType', foundNames);
  const expectedNames = types && distinctSorted(types.map((type) => TYPE_NAMES.get(type)!));
  if (expectedNames !== undefined && !foundNames.some((name) => expectedNames.includes(name))) {
    return { reason: 'type did not match', ...found, ...oneOrMany('expectedType', expectedNames), ...considered };
  }
  return { reason: reasons[Number(matched)], ...considered, ...(operator === '$type' && found) };
}
