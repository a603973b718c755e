import { Doc, fail, formatValue, typeName } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import type { QueryContext } from '../../context.ts';
import { compileExpression } from '../../expression/compile.ts';
import { field, parseFields, required } from '../../fields.ts';

const ROOT_NOT_DOCUMENT = 40228;
const SPEC_NOT_DOCUMENT = 40229;

const FIELDS = { newRoot: required(field.any) };

function compileNewRoot(spec: Value, context: QueryContext, subject: string): (doc: Doc) => Doc {
  const newRoot = compileExpression(spec, context);
  return (doc) => {
    const root = newRoot(doc);
    if (root instanceof Doc) return root;
    const found = `${formatValue(root)}. Type of resulting value: '${typeName(root)}'`;
    return fail(ROOT_NOT_DOCUMENT, `${subject} must evaluate to an object, but resulting value was: ${found}.`);
  };
}

export function compileReplaceRoot(argument: Value, context: QueryContext, name: string): (doc: Doc) => Doc {
  if (!(argument instanceof Doc)) fail(SPEC_NOT_DOCUMENT, `${name} takes an object, not ${typeName(argument)}`);
  return compileNewRoot(parseFields(argument, FIELDS, name).newRoot, context, "'newRoot' expression");
}

export function compileReplaceWith(argument: Value, context: QueryContext): (doc: Doc) => Doc {
  return compileNewRoot(argument, context, "'replacement document'");
}
