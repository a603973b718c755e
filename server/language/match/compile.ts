import { Doc, isArray, isTruthy, typeOf } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import { StepCounter } from '../expression/limits.ts';
import { compileSchema } from '../schema/compile.ts';
import { sandboxOf } from '../script/function.ts';
import { comparisonTest, membershipTest, regexTest } from './comparison-tests.ts';
import { allPass, anyPasses, negated } from './logic.ts';
import type { Test } from './logic.ts';
import type { MatchNode, NodeOf, PathNode } from './node.ts';
import { bitTest, modTest } from './numeric-tests.ts';
import { NO_MATCH, NO_POSITION, firstPassing, pathLocator, pathMatcher } from './traversal.ts';
import type { DocTest, Locator, PathTest, ValueTest } from './traversal.ts';

/** Checks the deadline at every so many clauses of a list, so that a usual filter pays nothing. */
const CLAUSES_BETWEEN_CHECKS = 16;

function interruptible<T>(test: Test<T>, { runtime }: QueryContext): Test<T> {
  return (subject) => {
    runtime.checkInterrupt();
    return test(subject);
  };
}

const clausesIn = (node: MatchNode): number =>
  'children' in node
    ? node.children.reduce((sum, child) => sum + clausesIn(child), 0)
    : 'child' in node
      ? clausesIn(node.child)
      : 1;

/** A filter cannot pause within a document, and many clauses on a large array take long. */
function compileClauses<T>(
  nodes: readonly MatchNode[],
  context: QueryContext,
  compile: (node: MatchNode, context: QueryContext) => Test<T>,
): Test<T>[] {
  let unchecked = 0;
  return nodes.map((node) => {
    if ((unchecked += clausesIn(node)) < CLAUSES_BETWEEN_CHECKS) return compile(node, context);
    unchecked = 0;
    return interruptible(compile(node, context), context);
  });
}

/** For the operators that ask about an array as a whole. */
function arrayTest(inArray: Locator<readonly Value[]>): PathTest {
  return { inArray, inPickedArray: inArray, test: (value) => isArray(value) && inArray(value) !== NO_MATCH };
}

/** What `$elemMatch` asks of each element. */
export function elementTest(
  node: NodeOf<'elemMatchObject' | 'elemMatchValue'>,
  context: QueryContext,
): (element: Value) => boolean {
  if (node.kind === 'elemMatchValue') return allPass(compileClauses(node.children, context, compileValueTest));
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
      return { test: membershipTest(node.values, node.regexes, context.collator, new StepCounter(context.runtime)) };
    case 'regex':
      return { test: regexTest(node.regex, new StepCounter(context.runtime)) };
    case 'exists':
      return { test: (value) => value !== undefined };
    case 'type':
      return { test: (value) => node.types.includes(typeOf(value)) };
    case 'mod':
      return { test: modTest(node.divisor, node.remainder) };
    case 'bits':
      return { test: bitTest(node.operator, node.mask) };
    case 'geo':
      return { test: interruptible(node.region.test, context) };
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
  if (node.kind === 'and') return allPass(compileClauses(node.children, context, compileValueTest));
  if (node.kind === 'not') return negated(compileValueTest(node.child, context));
  return node.kind === 'alwaysFalse' ? () => false : pathTest(node as PathNode, context).test;
}

export function compileNode(node: MatchNode, context: QueryContext): DocTest {
  const compileAll = (nodes: readonly MatchNode[]): DocTest[] => compileClauses(nodes, context, compileNode);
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
      return compileSchema(node.schema, new StepCounter(context.runtime)).passes;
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
