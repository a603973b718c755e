import { Code, Doc, fail, typeName } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileArrayFilter } from '../match/index.ts';
import type { ElementTest } from '../match/index.ts';
import { arrayOperators } from './array-operators.ts';
import { fieldOperators } from './field-operators.ts';
import type { Modifier, UpdateOperator } from './modifier.ts';
import { POSITIONAL, checkDynamicParts, identifierOf, splitUpdatePath } from './path.ts';
import { compileRename } from './rename.ts';
import { Fields, addModifier } from './tree.ts';

/** Every operator but `$rename`, which alone has two paths. */
export const UPDATE_OPERATORS: ReadonlyMap<string, UpdateOperator> = new Map(
  Object.entries({ ...fieldOperators, ...arrayOperators }),
);

/** Each filter under the `$[id]` that refers to it. */
export function compileArrayFilters(specs: readonly Doc[], context: QueryContext): Map<string, ElementTest> {
  const filters = new Map<string, ElementTest>();
  for (const spec of specs) {
    const { identifier, matches } = compileArrayFilter(spec, context);
    if (filters.has(`$[${identifier}]`)) {
      fail(Code.FailedToParse, `Found multiple array filters with the same top-level field name ${identifier}`);
    }
    filters.set(`$[${identifier}]`, matches);
  }
  return filters;
}

function* modifiersOf(name: string, operands: Value, context: QueryContext): Iterable<[Path, Modifier]> {
  const operator = UPDATE_OPERATORS.get(name);
  if (operator === undefined && name !== '$rename') {
    fail(Code.FailedToParse, `Unknown modifier: ${name}. Expected a valid update modifier or a pipeline`);
  }
  if (!(operands instanceof Doc))
    fail(Code.FailedToParse, `Modifiers operate on fields but ${name} was given a ${typeName(operands)}`);
  for (const [text, operand] of operands.entries()) {
    if (operator === undefined) {
      yield* compileRename(text, operand);
    } else {
      const path = splitUpdatePath(text);
      checkDynamicParts(path);
      yield [path, operator(operand, text, context)];
    }
  }
}

export interface ParsedOperators {
  readonly tree: Fields;
  readonly usesPositional: boolean;
}

export function parseOperators(
  spec: Doc,
  filters: ReadonlyMap<string, ElementTest>,
  context: QueryContext,
): ParsedOperators {
  const tree = new Fields('');
  const unused = new Set(filters.keys());
  let usesPositional = false;
  for (const [name, operands] of spec.entries()) {
    for (const [path, modifier] of modifiersOf(name, operands, context)) {
      for (const part of path) {
        const identifier = identifierOf(part);
        if (identifier && !filters.has(part)) {
          fail(Code.BadValue, `No array filter found for identifier '${identifier}' in path '${path.join('.')}'`);
        }
        unused.delete(part);
        usesPositional ||= part === POSITIONAL;
      }
      addModifier(tree, path, modifier, filters);
    }
  }
  for (const part of unused) {
    fail(Code.FailedToParse, `The array filter for identifier '${identifierOf(part)}' was not used in the update`);
  }
  return { tree, usesPositional };
}
