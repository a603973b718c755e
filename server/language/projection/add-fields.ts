import { Doc, fail, parseFieldPath, typeName } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import { addLeaf, computer } from './tree.ts';
import type { Reshape, Tree } from './tree.ts';

const CONFLICTING_PATHS = 40176;
const OPERATOR_AMONG_FIELDS = 40181;
const DOTTED_NESTED_NAME = 40183;
const NOT_A_DOCUMENT = 40272;

/** Flattens nested documents into the paths of their expressions. */
function* assignments(spec: Doc, parent: string | undefined): Iterable<[Path, Value]> {
  for (const [name, value] of spec.entries()) {
    if (parent !== undefined && name.includes('.'))
      fail(DOTTED_NESTED_NAME, `A nested field's name cannot have a dot: '${name}'`);
    const text = parent === undefined ? name : `${parent}.${name}`;
    parseFieldPath(name);
    const path = parseFieldPath(text);
    const isOperator = value instanceof Doc && value.keys.some((key) => key.startsWith('$'));
    if (isOperator && value.size > 1)
      fail(OPERATOR_AMONG_FIELDS, `The expression for '${text}' must have exactly one field`);
    if (value instanceof Doc && value.size > 0 && !isOperator) yield* assignments(value, text);
    else yield [path, value];
  }
}

/** `$addFields` and its alias `$set`. The result keeps its input's metadata. */
export function compileAddFields(spec: Value, context: QueryContext, stageName: string): Reshape {
  if (!(spec instanceof Doc))
    fail(NOT_A_DOCUMENT, `${stageName} specification stage must be an object, got ${typeName(spec)}`);
  const fields = [...assignments(spec, undefined)];
  // Paths are checked before any expression is.
  const paths: Tree = new Map();
  for (const [path] of fields) {
    if (addLeaf(paths, path, true))
      fail(CONFLICTING_PATHS, `Invalid ${stageName}: the path '${path.join('.')}' conflicts with another`);
  }
  const tree: Tree = new Map();
  for (const [path, value] of fields) addLeaf(tree, path, compileExpression(value, context));
  const compute = computer(tree, context.runtime);
  return compute === undefined ? (doc) => doc : (doc) => compute(doc, doc).withMetadata(doc.metadata);
}
