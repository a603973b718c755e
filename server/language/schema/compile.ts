/*
 * `$jsonSchema`: JSON Schema draft 4 with `bsonType`, and without references. A keyword about one type
 * of value lets every other type pass. Unlike a filter, a schema never searches an array for a match.
 */
import { Code, Doc, Type, fail, typeOf } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { allPass } from '../match/logic.ts';
import { NUMERIC_TYPES } from '../match/type-names.ts';
import type { Progress } from '../regex/index.ts';
import { ARRAY_KEYWORDS } from './array-keywords.ts';
import { GENERAL_KEYWORDS, statedTypes } from './general-keywords.ts';
import { OBJECT_KEYWORDS } from './object-keywords.ts';
import { ALWAYS_FALSE_REASON, malformed, wrongType } from './rule.ts';
import type { Check, Keyword, Keywords, Schema } from './rule.ts';
import { NUMBER_KEYWORDS, STRING_KEYWORDS } from './scalar-keywords.ts';

interface KeywordRow {
  readonly compile: Keyword<Value>;
  readonly about: readonly Type[] | undefined;
}

function rows<T extends Value>(keywords: Keywords<T>, about?: readonly Type[]): [string, KeywordRow][] {
  // The cast is sound because a check is given only values of the types in `about`.
  return Object.entries(keywords).map(([name, compile]) => [name, { compile: compile as Keyword<Value>, about }]);
}

const KEYWORDS: ReadonlyMap<string, KeywordRow> = new Map([
  ...rows(STRING_KEYWORDS, [Type.String]),
  ...rows(NUMBER_KEYWORDS, NUMERIC_TYPES),
  ...rows(ARRAY_KEYWORDS, [Type.Array]),
  ...rows(OBJECT_KEYWORDS, [Type.Document]),
  ...rows(GENERAL_KEYWORDS),
]);

/** Part of the standard, but not of MongoDB. */
const OMITTED_KEYWORDS: ReadonlySet<string> = new Set(['$ref', '$schema', 'default', 'definitions', 'format', 'id']);

function checkKeywords(spec: Doc): void {
  spec.keys.forEach((name, index) => {
    if (OMITTED_KEYWORDS.has(name)) malformed(name, 'is not currently supported');
    if (!KEYWORDS.has(name)) fail(Code.FailedToParse, `Unknown $jsonSchema keyword: ${name}`);
    if (spec.shape.indexOf(name) < index) fail(Code.FailedToParse, `Duplicate $jsonSchema keyword: ${name}`);
  });
  if (spec.has('type') && spec.has('bsonType')) malformed('type', "cannot be given together with 'bsonType'");
}

/** Whether the stated types are one kind of value, and not the kind that a keyword is about. */
function rulesOut(types: readonly Type[] | undefined, about: readonly Type[]): boolean {
  if (types === undefined || types.some((type) => about.includes(type))) return false;
  return (
    types.length === 1 || (types.length === NUMERIC_TYPES.length && types.every((type) => NUMERIC_TYPES.includes(type)))
  );
}

export function compileSchema(spec: Doc, progress?: Progress, atRoot = true): Schema {
  checkKeywords(spec);
  const typeKeyword = spec.has('type') ? 'type' : 'bsonType';
  const types = spec.has(typeKeyword) ? statedTypes(spec.get(typeKeyword)!, typeKeyword) : undefined;
  const rules: (Check<Value> & { operatorName: string; about: KeywordRow['about'] })[] = [];
  for (const [name, { compile, about }] of KEYWORDS) {
    const operand = spec.get(name);
    if (operand === undefined) continue;
    const nested = (root: boolean) => (inner: Value) =>
      inner instanceof Doc ? compileSchema(inner, progress, root) : wrongType(name, 'made of objects');
    const specifiedAs = Doc.of({ [name]: operand });
    const check = compile(operand, {
      name,
      siblings: spec,
      specifiedAs,
      atRoot,
      progress,
      subschema: nested(false),
      alternative: nested(atRoot),
    });
    if (check === undefined || (about !== undefined && rulesOut(types, about))) continue;
    const { passes, passesAmong, explain } = check;
    rules.push({
      operatorName: name,
      about,
      passesAmong,
      passes: about === undefined ? passes : (value) => !about.includes(typeOf(value)) || passes(value),
      explain,
    });
  }
  const labels = { title: spec.get('title'), description: spec.get('description') };
  if (atRoot && types?.includes(Type.Document) === false) {
    const entry = {
      operatorName: '$jsonSchema',
      specifiedAs: Doc.of({ $jsonSchema: spec }),
      reason: ALWAYS_FALSE_REASON,
    };
    return { labels: {}, passes: () => false, passesAmong: () => false, explain: () => Doc.of(entry) };
  }
  return {
    labels,
    passes: allPass(rules.map(({ passes }) => passes)),
    passesAmong: (values) =>
      rules.every(({ about, passes, passesAmong }) => {
        if (passesAmong !== undefined) return passesAmong(values);
        const concerned = values.filter((value) => about?.includes(typeOf(value)) ?? true);
        return concerned.length === 0 || concerned.some(passes);
      }),
    explain: (value) =>
      rules.flatMap(({ operatorName, passes, explain }) =>
        passes(value) ? [] : Doc.of({ operatorName, ...explain(value) }),
      ),
  };
}
