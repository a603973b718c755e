import { Doc, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { countBound, wrongType } from './rule.ts';
import type { Check, Keyword, Keywords, Schema } from './rule.ts';
import { firstDuplicate } from './unordered-key.ts';

type Items = readonly Value[];

const itemCount = countBound<Items>(
  (items) => items.length,
  (items) => ({ reason: 'array did not match specified length', consideredValue: items, numberOfItems: items.length }),
);

const uniqueItems: Keyword<Items> = (operand, { name, specifiedAs }) => {
  if (typeof operand !== 'boolean') wrongType(name, 'a boolean');
  if (!operand) return undefined;
  return {
    passes: (items) => firstDuplicate(items) === undefined,
    explain: (items) => ({
      specifiedAs,
      reason: 'found a duplicate item',
      consideredValue: items,
      duplicatedValue: firstDuplicate(items),
    }),
  };
};

function everyItemFrom(start: number, schema: Schema, reason: string): Check<Items> {
  const firstFailure = (items: Items): number => {
    for (let i = start; i < items.length; i++) if (!schema.passes(items[i])) return i;
    return -1;
  };
  return {
    passes: (items) => firstFailure(items) < 0,
    explain(items) {
      const itemIndex = firstFailure(items);
      return { ...schema.labels, reason, itemIndex, details: schema.explain(items[itemIndex]) };
    },
  };
}

const items: Keyword<Items> = (operand, { name, subschema }) => {
  if (operand instanceof Doc)
    return everyItemFrom(0, subschema(operand), 'At least one item did not match the sub-schema');
  if (!isArray(operand)) return wrongType(name, 'an array or an object');
  const schemas = operand.map(subschema);
  const fails = (item: Value, index: number): boolean => index < schemas.length && !schemas[index].passes(item);
  return {
    passes: (values) => !values.some(fails),
    explain: (values) => ({
      details: values.flatMap((item, itemIndex) =>
        fails(item, itemIndex) ? Doc.of({ itemIndex, details: schemas[itemIndex].explain(item) }) : [],
      ),
    }),
  };
};

const additionalItems: Keyword<Items> = (operand, { name, siblings, specifiedAs, subschema }) => {
  if (typeof operand !== 'boolean' && !(operand instanceof Doc)) wrongType(name, 'either an object or a boolean');
  const schema = operand instanceof Doc ? subschema(operand) : undefined;
  // Items are additional only to a list of schemas.
  const listed = siblings.get('items');
  if (!isArray(listed) || operand === true) return undefined;
  if (schema) return everyItemFrom(listed.length, schema, 'At least one additional item did not match the sub-schema');
  return {
    passes: (values) => values.length <= listed.length,
    explain: (values) => ({
      specifiedAs,
      reason: 'found additional items',
      additionalItems: values.slice(listed.length),
    }),
  };
};

export const ARRAY_KEYWORDS: Keywords<Items> = {
  minItems: itemCount,
  maxItems: itemCount,
  uniqueItems,
  items,
  additionalItems,
};
