// The keywords that are about values of every type.
import { Code, Doc, Type, fail, isArray, notImplemented, typeName, typeOf } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { allPass, anyPasses, negated } from '../match/logic.ts';
import { NUMERIC_TYPES, typesNamed } from '../match/type-names.ts';
import { ALWAYS_FALSE_REASON, malformed, namesOperand, wrongType } from './rule.ts';
import type { Explanation, Keyword, KeywordSite, Keywords, Schema } from './rule.ts';
import { firstDuplicate, unorderedKey } from './unordered-key.ts';

function branchesOf(operand: Value, { name, alternative }: KeywordSite): Schema[] {
  if (!isArray(operand)) return wrongType(name, 'an array');
  if (operand.length === 0) fail(Code.BadValue, `$jsonSchema keyword '${name}' must be a non-empty array`);
  return operand.map(alternative);
}

function unsatisfied(branches: readonly Schema[], value: Value): Explanation {
  return {
    schemasNotSatisfied: branches.flatMap(({ passes, labels, explain }, index) =>
      passes(value) ? [] : Doc.of({ index, ...labels, details: explain(value) }),
    ),
  };
}

function combination(combine: typeof allPass): Keyword<Value> {
  return (operand, site) => {
    const branches = branchesOf(operand, site);
    return {
      passes: combine(branches.map(({ passes }) => passes)),
      passesAmong: combine(branches.map(({ passesAmong }) => passesAmong)),
      explain: (value) => unsatisfied(branches, value),
    };
  };
}

const oneOf: Keyword<Value> = (operand, site) => {
  const branches = branchesOf(operand, site);
  const matching = (value: Value): number[] => branches.flatMap(({ passes }, index) => (passes(value) ? index : []));
  return {
    passes: (value) => matching(value).length === 1,
    passesAmong: (values) => branches.filter(({ passesAmong }) => passesAmong(values)).length === 1,
    explain(value) {
      const matchingSchemaIndexes = matching(value);
      if (matchingSchemaIndexes.length === 0) return unsatisfied(branches, value);
      return { reason: 'more than one subschema matched', matchingSchemaIndexes };
    },
  };
};

const not: Keyword<Value> = (operand, { alternative }) => {
  const { passes, passesAmong } = alternative(operand);
  return {
    passes: negated(passes),
    passesAmong: negated(passesAmong),
    explain: () => ({ reason: 'child expression matched' }),
  };
};

const enumeration: Keyword<Value> = (operand, { name, specifiedAs, atRoot }) => {
  if (!isArray(operand)) return wrongType(name, 'an array');
  if (operand.length === 0) malformed(name, 'cannot be an empty array');
  if (firstDuplicate(operand) !== undefined) malformed(name, 'cannot contain duplicate values');
  if (atRoot && !operand.some((item) => item instanceof Doc)) {
    return { passes: () => false, explain: () => ({ specifiedAs, reason: ALWAYS_FALSE_REASON }) };
  }
  const allowed = new Set(operand.map(unorderedKey));
  return {
    passes: (value) => allowed.has(unorderedKey(value)),
    explain: (consideredValue) => ({ specifiedAs, reason: 'value was not found in enum', consideredValue }),
  };
};

const JSON_TYPES: ReadonlyMap<string, readonly Type[]> = new Map([
  ['array', [Type.Array]],
  ['boolean', [Type.Boolean]],
  ['null', [Type.Null]],
  ['number', NUMERIC_TYPES],
  ['object', [Type.Document]],
  ['string', [Type.String]],
]);

/** The types that the operand of `type` or `bsonType` names. */
export function statedTypes(operand: Value, name: string): Type[] {
  if (typeof operand !== 'string' && !isArray(operand)) wrongType(name, 'either a string or an array of strings');
  return namesOperand(typeof operand === 'string' ? [operand] : operand, name).flatMap((alias) => {
    if (alias === 'integer') fail(Code.FailedToParse, "$jsonSchema type 'integer' is not currently supported.");
    if (name === 'bsonType') return typesNamed(alias);
    return JSON_TYPES.get(alias) ?? fail(Code.BadValue, `Unknown type name alias: ${alias}`);
  });
}

const type: Keyword<Value> = (operand, { name, specifiedAs }) => {
  const types = statedTypes(operand, name);
  return {
    passes: (value) => types.includes(typeOf(value)),
    explain: (consideredValue) => ({
      specifiedAs,
      reason: 'type did not match',
      consideredValue,
      consideredType: typeName(consideredValue),
    }),
  };
};

const label: Keyword<Value> = (operand, { name }) =>
  typeof operand === 'string' ? undefined : wrongType(name, 'a string');

const encryption: Keyword<Value> = (_operand, { name }) => notImplemented(`the $jsonSchema keyword '${name}'`);

export const GENERAL_KEYWORDS: Keywords<Value> = {
  title: label,
  description: label,
  encrypt: encryption,
  encryptMetadata: encryption,
  allOf: combination(allPass),
  anyOf: combination(anyPasses),
  oneOf,
  not,
  enum: enumeration,
  type,
  bsonType: type,
};
