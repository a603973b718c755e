import { Code, JavaScriptWithScope, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { sandboxOf, sourceOf } from './function.ts';

const CODE_WITH_SCOPE = 4649201;

/** Checks the operand of `$where`, its syntax included, and gives its source. */
export function readWhere(operand: Value, context: QueryContext): string {
  if (operand instanceof JavaScriptWithScope) fail(CODE_WITH_SCOPE, '$where does not support code with a scope');
  const source = sourceOf(operand) ?? fail(Code.BadValue, '$where got bad type');
  if (source === '') fail(Code.BadValue, 'code for $where cannot be empty');
  const sandbox = sandboxOf(context);
  sandbox.hasWhere = true;
  sandbox.compile(source);
  return source;
}
