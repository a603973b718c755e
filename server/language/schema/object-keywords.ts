import { Code, Doc, compareStrings, fail, fieldReader, isArray } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { allPass } from '../match/logic.ts';
import { pathMatcher, valuesAt } from '../match/traversal.ts';
import type { DocTest } from '../match/traversal.ts';
import { RegexError, compileRegex } from '../regex/index.ts';
import type { Progress } from '../regex/index.ts';
import { countBound, documentOperand, namesOperand, wrongType } from './rule.ts';
import type { Check, Keyword, Keywords, Schema } from './rule.ts';

// MongoDB reads a property's name as a path, so `a.b` is about the field `b` inside `a`.
const hasProperty = (path: string): DocTest => pathMatcher(path, { test: (value) => value !== undefined });

/** Finds the value that makes a property fail. */
function offender(path: string, schema: Schema): (doc: Doc) => MaybeValue {
  if (!path.includes('.')) {
    const read = fieldReader(path);
    return (doc) => {
      const value = read(doc);
      return value === undefined || schema.passes(value) ? undefined : value;
    };
  }
  return (doc) => {
    const values = valuesAt(doc, path, 'whole').filter((value) => value !== undefined);
    if (values.length === 0 || schema.passesAmong(values)) return undefined;
    return values.find((value) => !schema.passes(value)) ?? values[0];
  };
}

const properties: Keyword<Doc> = (operand, { name, subschema }) => {
  const listed = documentOperand(operand, name)
    .entries()
    .map(([propertyName, spec]) => {
      const schema = subschema(spec);
      return { propertyName, schema, find: offender(propertyName, schema) };
    });
  return {
    passes(doc) {
      for (const { find } of listed) if (find(doc) !== undefined) return false;
      return true;
    },
    explain: (doc) => ({
      propertiesNotSatisfied: listed.flatMap(({ propertyName, schema, find }) => {
        const value = find(doc);
        return value === undefined ? [] : Doc.of({ propertyName, ...schema.labels, details: schema.explain(value) });
      }),
    }),
  };
};

function nameTest(pattern: string, progress: Progress | undefined): (name: string) => boolean {
  try {
    const { test } = compileRegex(pattern, '');
    return (name) => test(name, progress);
  } catch (error) {
    if (error instanceof RegexError) fail(Code.BadValue, error.message);
    throw error;
  }
}

const patternProperties: Keyword<Doc> = (operand, { name, subschema, progress }) => {
  const patterns = documentOperand(operand, name)
    .entries()
    .map(([regexMatched, spec]) => {
      const schema = subschema(spec);
      const covers = nameTest(regexMatched, progress);
      const firstFailure = (doc: Doc): number =>
        doc.keys.findIndex((key, i) => covers(key) && !schema.passes(doc.valueAt(i)));
      return { regexMatched, schema, firstFailure };
    });
  return {
    passes: (doc) => patterns.every(({ firstFailure }) => firstFailure(doc) < 0),
    explain: (doc) => ({
      details: patterns.flatMap(({ regexMatched, schema, firstFailure }) => {
        const index = firstFailure(doc);
        if (index < 0) return [];
        const details = schema.explain(doc.valueAt(index));
        return Doc.of({ propertyName: doc.keys[index], ...schema.labels, regexMatched, details });
      }),
    }),
  };
};

const keysOf = (value: MaybeValue): readonly string[] => (value instanceof Doc ? value.keys : []);

const additionalProperties: Keyword<Doc> = (operand, { name, siblings, specifiedAs, subschema, progress }) => {
  if (operand === true) return undefined;
  const listed = new Set(keysOf(siblings.get('properties')));
  const patterns = keysOf(siblings.get('patternProperties')).map((pattern) => nameTest(pattern, progress));
  const isAdditional = (key: string): boolean => !listed.has(key) && !patterns.some((covers) => covers(key));
  if (operand === false) {
    return {
      passes: (doc) => !doc.keys.some(isAdditional),
      explain: (doc) => ({ specifiedAs, additionalProperties: doc.keys.filter(isAdditional) }),
    };
  }
  const schema = operand instanceof Doc ? subschema(operand) : wrongType(name, 'an object or a boolean');
  const firstFailure = (doc: Doc): number =>
    doc.keys.findIndex((key, i) => isAdditional(key) && !schema.passes(doc.valueAt(i)));
  return {
    passes: (doc) => firstFailure(doc) < 0,
    explain(doc) {
      const index = firstFailure(doc);
      return {
        ...schema.labels,
        reason: 'at least one additional property did not match the subschema',
        failingProperty: doc.keys[index],
        details: schema.explain(doc.valueAt(index)),
      };
    },
  };
};

function presenceOf(names: readonly string[]): { passes: DocTest; missing: (doc: Doc) => string[] } {
  const tests = names.map(hasProperty);
  return { passes: allPass(tests), missing: (doc) => names.filter((_, index) => !tests[index](doc)) };
}

const required: Keyword<Doc> = (operand, { name, specifiedAs }) => {
  const { passes, missing } = presenceOf(namesOperand(operand, name).sort(compareStrings));
  return { passes, explain: (doc) => ({ specifiedAs, missingProperties: missing(doc) }) };
};

const propertyCount = countBound<Doc>(
  (doc) => doc.size,
  (doc) => ({ reason: 'specified number of properties was not satisfied', numberOfProperties: doc.size }),
);

const dependencies: Keyword<Doc> = (operand, { name, alternative }) => {
  const consequence = (spec: Value): Check<Doc> => {
    if (isArray(spec)) {
      const { passes, missing } = presenceOf(namesOperand(spec, name));
      return { passes, explain: (doc) => ({ missingProperties: missing(doc) }) };
    }
    const { passes, explain } = alternative(spec);
    return { passes, explain: (doc) => ({ details: explain(doc) }) };
  };
  const rules = documentOperand(operand, name)
    .entries()
    .map(([conditionalProperty, spec]) => {
      const applies = hasProperty(conditionalProperty);
      const { passes, explain } = consequence(spec);
      return { conditionalProperty, explain, fails: (doc: Doc) => applies(doc) && !passes(doc) };
    });
  return {
    passes: (doc) => !rules.some(({ fails }) => fails(doc)),
    explain: (doc) => ({
      failingDependencies: rules
        .filter(({ fails }) => fails(doc))
        .map(({ conditionalProperty, explain }) => Doc.of({ conditionalProperty, ...explain(doc) })),
    }),
  };
};

export const OBJECT_KEYWORDS: Keywords<Doc> = {
  properties,
  additionalProperties,
  patternProperties,
  required,
  minProperties: propertyCount,
  maxProperties: propertyCount,
  dependencies,
};
