// Conditions that are put to one element of an array at a time.
import { Code, Doc, Regex, Shape, fail, valuesEqual } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileNode, elementTest } from './compile.ts';
import { childrenOf } from './node.ts';
import type { MatchNode, NodeOf } from './node.ts';
import { FilterParser, parseFilter } from './parse.ts';
import type { FilterFeatures } from './parser.ts';
import { startsWithOperator } from './path-operators.ts';
import { simplify } from './simplify.ts';

export type ElementTest = (element: Value) => boolean;

const PLAIN: FilterFeatures = { expr: false, jsonSchema: false };

/** The operand of a projection's `$elemMatch`. */
export function compileElemMatch(spec: Doc, context: QueryContext): ElementTest {
  const node = new FilterParser(context, PLAIN).elemMatch('', spec);
  return elementTest(node as NodeOf<'elemMatchObject' | 'elemMatchValue'>, context);
}

/** Tests an element as if it were the only field of a document. */
function asField(name: string, node: MatchNode, context: QueryContext): ElementTest {
  const matches = compileNode(simplify(node), context);
  const shape = Shape.of([name]);
  return (element) => matches(Doc.from(shape, [element]));
}

/** The operand of `$pull`: operators or a pattern for the element, a filter for its fields, or a value to equal. */
export function compilePullCondition(condition: Value, context: QueryContext): ElementTest {
  if (condition instanceof Regex || startsWithOperator(condition)) {
    return asField('element', parseFilter(Doc.of({ element: condition }), context, PLAIN), context);
  }
  if (!(condition instanceof Doc)) return (element) => valuesEqual(element, condition, context.collator);
  const matches = compileNode(simplify(parseFilter(condition, context, PLAIN)), context);
  return (element) => element instanceof Doc && matches(element);
}

export interface ArrayFilter {
  /** The name that `$[name]` refers to. */
  readonly identifier: string;
  readonly matches: ElementTest;
}

function topLevelNames(node: MatchNode): string[] {
  return 'path' in node ? node.path.split('.', 1) : childrenOf(node).flatMap(topLevelNames);
}

/** One entry of an update's `arrayFilters`. */
export function compileArrayFilter(spec: Doc, context: QueryContext): ArrayFilter {
  const node = parseFilter(spec, context, PLAIN);
  const [identifier, other] = new Set(topLevelNames(node));
  if (identifier === undefined) {
    fail(Code.FailedToParse, 'Cannot use an expression without a top-level field name in arrayFilters');
  }
  if (other !== undefined) {
    fail(Code.FailedToParse, `Expected a single top-level field name, found '${identifier}' and '${other}'`);
  }
  if (!/^[a-z][a-zA-Z0-9]*$/.test(identifier)) {
    fail(
      Code.BadValue,
      `An array filter's name must be alphanumeric and begin with a lowercase letter: '${identifier}'`,
    );
  }
  return { identifier, matches: asField(identifier, node, context) };
}
