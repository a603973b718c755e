import type { Operator } from './operator.ts';
import { arrayAccessOperators } from './operators/array-access.ts';
import { arrayBuildingOperators } from './operators/array-building.ts';
import { bindingOperators } from './operators/binding.ts';
import { comparisonOperators } from './operators/comparison.ts';
import { logicOperators } from './operators/logic.ts';
import { miscellaneousOperators } from './operators/miscellaneous.ts';
import { objectOperators } from './operators/object.ts';
import { setOperators } from './operators/set.ts';

/** Every expression operator, by name. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map(
  Object.entries({
    ...arrayAccessOperators,
    ...arrayBuildingOperators,
    ...bindingOperators,
    ...comparisonOperators,
    ...logicOperators,
    ...miscellaneousOperators,
    ...objectOperators,
    ...setOperators,
  }),
);
