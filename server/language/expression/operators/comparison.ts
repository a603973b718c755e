import { compareValues, valuesEqual } from '../../../values/index.ts';
import { binary } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';

function ordering(holds: (order: number) => boolean): Operator {
  return binary((left, right, _name, { collator }) => holds(compareValues(left, right, collator)));
}

export const comparisonOperators: Operators = {
  $cmp: binary((left, right, _name, { collator }) => compareValues(left, right, collator)),
  $eq: binary((left, right, _name, { collator }) => valuesEqual(left, right, collator)),
  $ne: binary((left, right, _name, { collator }) => !valuesEqual(left, right, collator)),
  $gt: ordering((order) => order > 0),
  $gte: ordering((order) => order >= 0),
  $lt: ordering((order) => order < 0),
  $lte: ordering((order) => order <= 0),
};
