import {
  BSON_UNDEFINED,
  Binary,
  Code,
  Doc,
  Regex,
  Type,
  exactInt32,
  exactInt64,
  fail,
  formatValue,
  isArray,
  isNumeric,
  isTruthy,
  typeNumbered,
} from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { compileRegex } from '../regex/index.ts';
import { near, nearOption, region } from './geo-operators.ts';
import { truncatedInt64 } from './numeric-tests.ts';
import { ALWAYS_FALSE, allOf, not } from './node.ts';
import type { BitTest, Comparison, MatchNode } from './node.ts';
import { isOperatorDoc } from './parser.ts';
import type { PathOperator } from './parser.ts';
import { typesNamed } from './type-names.ts';

const OPTIONS_BEFORE_FLAGGED_REGEX = 51074;
const OPTIONS_AFTER_FLAGGED_REGEX = 51075;

const badValue = (message: string): never => fail(Code.BadValue, message);

export function comparisonNode(path: string, operator: Comparison, value: Value): MatchNode {
  if (value === BSON_UNDEFINED) badValue('cannot compare to undefined');
  return { kind: 'compare', path, operator, value };
}

function checkedRegex(regex: Regex): Regex {
  if (regex.pattern.includes('\0')) badValue('Regular expression cannot contain an embedded null byte');
  compileRegex(regex.pattern, regex.options);
  return regex;
}

/** What `{ path: value }` means: a pattern match for a regular expression, and otherwise equality. */
export function literalNode(path: string, value: Value): MatchNode {
  return value instanceof Regex
    ? { kind: 'regex', path, regex: checkedRegex(value) }
    : comparisonNode(path, '$eq', value);
}

const range: PathOperator = (operand, { name, path }) => {
  if (operand instanceof Regex) badValue(`Can't have RegEx as arg to non-equality predicate over field '${path}'.`);
  return comparisonNode(path, name as Comparison, operand);
};

const notEqual: PathOperator = (operand, { path }) => {
  if (operand instanceof Regex) badValue("Can't have regex as arg to $ne.");
  return not(comparisonNode(path, '$eq', operand));
};

const membership: PathOperator = (operand, { name, path }) => {
  if (!isArray(operand)) return badValue(`${name} needs an array`);
  const values: Value[] = [];
  const regexes: Regex[] = [];
  for (const item of operand) {
    if (isOperatorDoc(item)) badValue('cannot nest $ under $in');
    if (item === BSON_UNDEFINED) badValue(`${name} cannot hold undefined`);
    if (item instanceof Regex) regexes.push(checkedRegex(item));
    else values.push(item);
  }
  const node: MatchNode = { kind: 'in', path, values, regexes };
  return name === '$in' ? node : not(node);
};

const negation: PathOperator = (operand, { path }, parser) => {
  if (operand instanceof Regex) return not(literalNode(path, operand));
  if (!(operand instanceof Doc)) return badValue('$not argument must be a regex or an object');
  if (operand.size === 0) badValue('$not argument must be a non-empty object');
  return not(allOf(parser.operators(path, operand)));
};

const regex: PathOperator = (operand, { path, siblings }) => {
  if (typeof operand !== 'string' && !(operand instanceof Regex)) return badValue('$regex has to be a string');
  const given = typeof operand === 'string' ? new Regex(operand) : operand;
  const options = siblings.has('$options') ? siblings.get('$options') : '';
  if (typeof options !== 'string') return badValue('$options has to be a string');
  const optionsFirst = siblings.shape.indexOf('$options') < siblings.shape.indexOf('$regex');
  if (given.options !== '' && (optionsFirst ? options !== '' : siblings.has('$options'))) {
    fail(
      optionsFirst ? OPTIONS_BEFORE_FLAGGED_REGEX : OPTIONS_AFTER_FLAGGED_REGEX,
      'options set in both $regex and $options',
    );
  }
  return literalNode(path, new Regex(given.pattern, given.options || options));
};

const regexOptions: PathOperator = (_operand, { siblings }) =>
  siblings.has('$regex') ? undefined : badValue('$options needs a $regex');

const exists: PathOperator = (operand, { path }) =>
  isTruthy(operand) ? { kind: 'exists', path } : not({ kind: 'exists', path });

function typesOf(alias: Value): readonly Type[] {
  if (typeof alias === 'string') return typesNamed(alias);
  if (!isNumeric(alias)) fail(Code.TypeMismatch, 'type must be represented as a number or a string');
  const known = typeNumbered(exactInt32(alias));
  return known !== undefined && known !== Type.Missing
    ? [known]
    : badValue(`Invalid numerical type code: ${formatValue(alias)}`);
}

const type: PathOperator = (operand, { path }) => {
  const types = [...new Set((isArray(operand) ? operand : [operand]).flatMap(typesOf))];
  if (types.length === 0) fail(Code.FailedToParse, `${path} must match at least one type`);
  return { kind: 'type', path, types };
};

const mod: PathOperator = (operand, { path }) => {
  if (!isArray(operand)) return badValue('malformed mod, needs to be an array');
  if (operand.length !== 2) badValue(`malformed mod, ${operand.length < 2 ? 'not enough' : 'too many'} elements`);
  const [divisor, remainder] = ['divisor', 'remainder'].map((role, index) => {
    if (!isNumeric(operand[index])) badValue(`malformed mod, ${role} not a number`);
    return truncatedInt64(operand[index]) ?? badValue(`malformed mod, ${role} value is invalid`);
  });
  if (divisor === 0n) badValue('divisor cannot be 0');
  return { kind: 'mod', path, divisor, remainder };
};

function bitPositions(operand: Value, name: string): number[] {
  if (isArray(operand)) {
    return operand.map((item) => {
      const position = exactInt32(item) ?? -1;
      return position >= 0 ? position : badValue(`Failed to parse bit position: ${formatValue(item)}`);
    });
  }
  if (!isNumeric(operand)) badValue(`${name} takes an Array, a number, or a BinData`);
  const mask = exactInt64(operand) ?? -1n;
  if (mask < 0n) fail(Code.FailedToParse, `${name} needs a non-negative 64-bit integer, not ${formatValue(operand)}`);
  return [...mask.toString(2)].reverse().flatMap((bit, position) => (bit === '1' ? [position] : []));
}

const bits: PathOperator = (operand, { name, path }) => {
  const mask = operand instanceof Binary ? operand : bitPositions(operand, name);
  return { kind: 'bits', path, operator: name as BitTest, mask };
};

const size: PathOperator = (operand, { path }) => {
  const length = exactInt32(operand) ?? -1;
  if (length < 0) badValue(`Failed to parse $size. Expected a non-negative integer in: ${formatValue(operand)}`);
  return { kind: 'size', path, size: length };
};

const elemMatch: PathOperator = (operand, { path }, parser) =>
  operand instanceof Doc ? parser.elemMatch(path, operand) : badValue('$elemMatch needs an Object');

const firstKey = (value: Value): string => (value instanceof Doc && value.size > 0 ? value.keys[0] : '');

/** How `$all` and `$pull` tell a condition from a document. Neither counts `$not`. */
export function startsWithOperator(value: Value): boolean {
  return firstKey(value) !== '$not' && PATH_OPERATORS.has(firstKey(value));
}

const all: PathOperator = (operand, site, parser) => {
  if (!isArray(operand)) return badValue('$all needs an array');
  if (operand.length === 0) return ALWAYS_FALSE;
  const ofElemMatches = firstKey(operand[0]) === '$elemMatch';
  const children = operand.map((item) => {
    if (ofElemMatches) {
      if (firstKey(item) !== '$elemMatch') badValue('$all/$elemMatch has to be consistent');
      return elemMatch((item as Doc).valueAt(0), site, parser)!;
    }
    if (startsWithOperator(item)) badValue('no $ expressions in $all');
    return literalNode(site.path, item);
  });
  return { kind: 'and', children };
};

export const PATH_OPERATORS: ReadonlyMap<string, PathOperator> = new Map([
  ['$eq', (operand, { path }) => comparisonNode(path, '$eq', operand)],
  ['$ne', notEqual],
  ['$lt', range],
  ['$lte', range],
  ['$gt', range],
  ['$gte', range],
  ['$in', membership],
  ['$nin', membership],
  ['$not', negation],
  ['$regex', regex],
  ['$options', regexOptions],
  ['$exists', exists],
  ['$type', type],
  ['$mod', mod],
  ['$bitsAllSet', bits],
  ['$bitsAllClear', bits],
  ['$bitsAnySet', bits],
  ['$bitsAnyClear', bits],
  ['$size', size],
  ['$elemMatch', elemMatch],
  ['$all', all],
  ['$geoWithin', region],
  ['$within', region],
  ['$geoIntersects', region],
  ['$near', near],
  ['$nearSphere', near],
  ['$geoNear', near],
  ['$minDistance', nearOption],
  ['$maxDistance', nearOption],
  ['$uniqueDocs', nearOption],
]);
