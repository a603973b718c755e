import { Doc, isArray, isTruthy, typeOf } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import { compileSchema } from '../schema/compile.ts';
import { sandboxOf } from '../script/function.ts';
import { comparisonTest, membershipTest, regexTest } from './comparison-tests.ts';
import { allPass, anyPasses, negated } from './logic.ts';
import type { MatchNode, NodeOf, PathNode } from './node.ts';
import { bitTest, modTest } from './numeric-tests.ts';
import { NO_MATCH, NO_POSITION, firstPassing, pathLocator, pathMatcher } from './traversal.ts';
import type { DocTest, Locator, PathTest, ValueTest } from './traversal.ts';

/** For the operators that ask about an array as a whole. */
function arrayTest(inArray: Locator<readonly Value[]>): PathTest {
  return { inArray, inPickedArray: inArray, test: (value) => isArray(value) && inArray(value) !== NO_MATCH };
}

/** What `$elemMatch` asks of each element. */
export function elementTest(
  node: NodeOf<'elemMatchObject' | 'elemMatchValue'>,
  context: QueryContext,
): (element: Value) => boolean {
  if (node.kind === 'elemMatchValue') return allPass(node.children.map((child) => compileValueTest(child, context)));
  const matches = compileNode(node.child, context);
  return (element) => {
    if (element instanceof Doc) return matches(element);
    // A nested array counts as a document whose fields are its indexes.
    return isArray(element) && matches(Doc.fromEntries(element.map((item, index) => [String(index), item])));
  };
}

function pathTest(node: PathNode, context: QueryContext): PathTest {
  switch (node.kind) {
    case 'compare':
      return { test: comparisonTest(node.operator, node.value, context.collator) };
    case 'in':
      return { test: membershipTest(node.values, node.regexes, context.collator) };
    case 'regex':
      return { test: regexTest(node.regex) };
    case 'exists':
      return { test: (value) => value !== undefined };
    case 'type':
      return { test: (value) => node.types.includes(typeOf(value)) };
    case 'mod':
      return { test: modTest(node.divisor, node.remainder) };
    case 'bits':
      return { test: bitTest(node.operator, node.mask) };
    case 'geo':
      return { test: node.region.test };
    case 'size':
      return arrayTest((items) => (items.length === node.size ? NO_POSITION : NO_MATCH));
    case 'elemMatchObject':
    case 'elemMatchValue': {
      const passes = elementTest(node, context);
      return arrayTest((items) => firstPassing(items, passes));
    }
  }
}

/** Tests one value as it stands, with no path and no search of arrays. For path nodes and their `and` and `not`. */
export function compileValueTest(node: MatchNode, context: QueryContext): ValueTest {
  if (node.kind === 'and') return allPass(node.children.map((child) => compileValueTest(child, context)));
  if (node.kind === 'not') return negated(compileValueTest(node.child, context));
  return node.kind === 'alwaysFalse' ? () => false : pathTest(node as PathNode, context).test;
}

export function compileNode(node: MatchNode, context: QueryContext): DocTest {
  const compileAll = (nodes: readonly MatchNode[]): DocTest[] => nodes.map((child) => compileNode(child, context));
  switch (node.kind) {
    case 'and':
      return allPass(compileAll(node.children));
    case 'or':
      return anyPasses(compileAll(node.children));
    case 'nor':
      return negated(anyPasses(compileAll(node.children)));
    case 'not':
      return negated(compileNode(node.child, context));
    case 'alwaysFalse':
      return () => false;
    case 'near':
      return () => true;
    case 'expr': {
      const evaluate = compileExpression(node.expression, context);
      return (doc) => isTruthy(evaluate(doc));
    }
    case 'text':
      // The plan gives only documents that the search found.
      return () => true;
    case 'where':
      return sandboxOf(context).compile(node.source).test;
    case 'jsonSchema':
      return compileSchema(node.schema).passes;
    default:
      return pathMatcher(node.path, pathTest(node, context));
  }
}

/** Finds the index for positional `$`. Of the conjuncts that match inside an array, the last one decides. */
export function compilePosition(root: MatchNode, context: QueryContext): (doc: Doc) => number | undefined {
  const conjuncts = root.kind === 'and' ? root.children : [root];
  const locators = conjuncts.flatMap((node) => ('path' in node ? pathLocator(node.path, pathTest(node, context)) : []));
  return (doc) => {
    for (let i = locators.length - 1; i >= 0; i--) {
      const position = locators[i](doc);
      if (position >= 0) return position;
    }
    return undefined;
  };
}
