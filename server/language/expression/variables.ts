import { Code, Doc, fail, fieldReader, isArray, parseFieldPath } from '../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { constant } from './operator.ts';
import type { Expression } from './operator.ts';

const BARE_DOLLAR = 16872;
const UNDEFINED_VARIABLE = 17276;
const VARIABLE_UNAVAILABLE = 51144;
const NO_SEARCH_STAGE = 6347902;

function checkName(name: string, firstCharacter: RegExp): void {
  if (name === '') fail(Code.FailedToParse, 'empty variable names are not allowed');
  if (!firstCharacter.test(name) || /[^\w\u0080-\uffff]/.test(name)) {
    fail(Code.FailedToParse, `'${name}' is not a valid variable name`);
  }
}

/** Checks the name of a variable that the user defines. */
export function checkVariableName(name: string): void {
  if (name !== 'CURRENT') checkName(name, /^[a-z\u0080-\uffff]/);
}

/** Follows a path as expressions do: through an array it gives the array of what its documents hold. */
export function pathReader(path: Path, depth = 0): (doc: Doc) => MaybeValue {
  const read = fieldReader(path[depth]);
  if (depth === path.length - 1) return read;
  const readRest = pathReader(path, depth + 1);
  return (doc) => descend(read(doc), readRest);
}

function descend(value: MaybeValue, read: (doc: Doc) => MaybeValue): MaybeValue {
  if (value instanceof Doc) return read(value);
  if (!isArray(value)) return undefined;
  const found: Value[] = [];
  for (const item of value) {
    const inner = item instanceof Doc ? read(item) : undefined;
    if (inner !== undefined) found.push(inner);
  }
  return found;
}

function compileVariable(name: string, { variables, runtime, timeless }: QueryContext): Expression {
  const variable = variables.get(name);
  if (variable !== undefined) return variable.constant ? constant(variable.value) : () => variable.value;
  const unavailable = (): never => fail(VARIABLE_UNAVAILABLE, `Builtin variable '$$${name}' is not available`);
  switch (name) {
    case 'ROOT':
    case 'CURRENT':
      return (root) => root.withMetadata(undefined);
    case 'REMOVE':
      return constant(undefined);
    // Read late, since a validator or a view outlives the command that compiled it.
    case 'NOW':
      return timeless ? unavailable : () => runtime.now;
    case 'CLUSTER_TIME':
      return timeless ? unavailable : () => runtime.clusterTime ?? unavailable();
    case 'USER_ROLES':
      return () => runtime.userRoles;
    case 'SEARCH_META':
      return fail(NO_SEARCH_STAGE, "Can't access $$SEARCH_META without a $search stage earlier in the pipeline");
    default:
      return fail(UNDEFINED_VARIABLE, `Use of undefined variable: ${name}`);
  }
}

/** Compiles `$field.path` or `$$variable.path`. */
export function compileReference(text: string, context: QueryContext): Expression {
  if (text === '$') fail(BARE_DOLLAR, "'$' by itself is not a valid FieldPath");
  const qualified = text.startsWith('$$') ? text.slice(2) : `CURRENT.${text.slice(1)}`;
  const [name] = qualified.split('.', 1);
  checkName(name, /^[a-zA-Z\u0080-\uffff]/);
  const base = compileVariable(name, context);
  const path = parseFieldPath(qualified).slice(1);
  if (path.length === 0) return base;
  const read = pathReader(path);
  if ((name === 'CURRENT' || name === 'ROOT') && !context.variables.has(name)) return read;
  return base.constant ? constant(descend(base.constant.value, read)) : (root) => descend(base(root), read);
}
