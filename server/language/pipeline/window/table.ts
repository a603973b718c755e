import { Doc, fail } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import type { QueryContext } from '../../context.ts';
import type { Sort } from '../../sort/index.ts';
import { aggregateFunctions } from './aggregates.ts';
import { curveFunctions } from './curves.ts';
import { malformed } from './function.ts';
import type { WindowFunction, WindowOperator } from './function.ts';
import { RANK_TAKES_NO_OPTIONS, rankFunctions, sequenceFunctions } from './sequence.ts';

/** Every window function, by name. */
export const WINDOW_FUNCTIONS: ReadonlyMap<string, WindowOperator> = new Map(
  Object.entries({ ...aggregateFunctions, ...curveFunctions, ...rankFunctions, ...sequenceFunctions }),
);

/** Compiles one field of `output`. */
export function compileWindowFunction(spec: Value, sort: Sort | undefined, context: QueryContext): WindowFunction {
  if (!(spec instanceof Doc)) malformed("Each field of 'output' must be an object");
  const name = spec.keys.find((key) => key.startsWith('$')) ?? malformed('Expected a $-prefixed window function');
  const operator = WINDOW_FUNCTIONS.get(name) ?? malformed(`Unrecognized window function, ${name}`);
  const options = spec.without(name);
  if (Object.hasOwn(rankFunctions, name) && options.size > 0)
    fail(RANK_TAKES_NO_OPTIONS, `${name} takes no other arguments`);
  const [unknown] = options.without('window').keys;
  if (unknown !== undefined) malformed(`Window function found an unknown argument: ${unknown}`);
  return operator({ name, argument: spec.get(name)!, window: options.get('window'), sort, context });
}
