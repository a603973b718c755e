import test from 'ava';
import { formatValue } from '../../values/index.ts';
import { compileFilter } from '../match/index.ts';
import { doc, testContext } from '../testing.ts';
import { explainValidationFailure } from './index.ts';

const compile = (spec) => compileFilter(doc(spec), testContext());
const ofField = (schema) => ({ $jsonSchema: { properties: { a: schema } } });

// prettier-ignore
const SCHEMAS = [
  // schema, values that pass, values that do not
  [{ type: 'number' }, [1, 1n, 1.5], ['1', [1], null]],
  [{ bsonType: ['long', 'null'] }, [1n, null], [1]],
  [{ enum: [1, { x: 1, y: 2 }] }, [1n, { y: 2, x: 1 }], [[1], { x: 1 }]],
  [{ minimum: 1, exclusiveMinimum: true, maximum: 2 }, [2, 'x'], [1, 2.5, NaN]],
  [{ multipleOf: 0.1 }, [0.3, 7], [0.35, Infinity]],
  [{ minLength: 2, maxLength: 2, pattern: '^a' }, ['a😀', 1], ['a', 'ba', 'abc']],
  [{ items: { type: 'number' }, maxItems: 2, uniqueItems: true }, [[], [1, 2]], [['x'], [1, 1n], [1, 2, 3]]],
  [{ items: [{ type: 'string' }], additionalItems: false }, [[], ['x']], [[1], ['x', 1]]],
  [{ additionalItems: false }, [[1]], []],
  [{ required: ['x.y'] }, [{ x: { y: null } }, []], [{ 'x.y': 1 }]],
  [{ properties: { x: {} }, patternProperties: { '^n': { type: 'number' } }, additionalProperties: false }, [{ x: 1, n1: 1 }], [{ n1: 'x' }, { y: 1 }]],
  [{ dependencies: { x: ['y'], y: { maxProperties: 2 } } }, [{ x: 1, y: 1 }, { z: 1 }], [{ x: 1 }, { x: 1, y: 1, z: 1 }]],
  [{ oneOf: [{ minimum: 2 }, { multipleOf: 2 }] }, [0, 3], [1, 4, 'x']],
  [{ anyOf: [{ type: 'null' }, { not: { allOf: [{ maximum: 1 }] } }] }, [null, 2], [1, 'x']],
];

for (const [schema, yes, no] of SCHEMAS) {
  test(JSON.stringify(schema), (t) => {
    const { matches } = compile(ofField(schema));
    const outcomes = [...yes, ...no].map((a) => matches(doc({ a })));
    t.deepEqual(outcomes, [...yes.map(() => true), ...no.map(() => false)]);
    t.true(matches(doc({})));
  });
}

test('a bad schema fails with its code', (t) => {
  const errors = [
    [{ foo: 1 }, 9],
    [{ $ref: '#' }, 9],
    [{ type: 'integer' }, 9],
    [{ type: 'int' }, 2],
    [{ type: 'null', bsonType: 'null' }, 9],
    [{ required: ['x', 'x'] }, 9],
    [{ exclusiveMaximum: true }, 9],
    [{ minItems: 1.5 }, 9],
    [{ allOf: [] }, 2],
    [{ not: 1 }, 14],
    [{ pattern: '(' }, 51091],
    [{ patternProperties: { '(': {} } }, 2],
  ];
  for (const [schema, code] of errors) t.throws(() => compile(ofField(schema)), { code }, JSON.stringify(schema));
});

const explain = (validator, subject) => explainValidationFailure(compile(validator), doc(subject), testContext());

function explains(t, validator, subject, expected) {
  t.is(formatValue(explain(validator, subject)), formatValue(doc(expected)));
}

test(
  'the details of a query validator list the clauses at fault',
  explains,
  { ok: true, a: { $mod: [2, 0] }, $nor: [{ b: { $gt: 1 } }], c: 1 },
  { ok: true, a: 'x', b: [1, 2] },
  {
    operatorName: '$and',
    clausesNotSatisfied: [
      {
        index: 1,
        details: {
          operatorName: '$mod',
          specifiedAs: { a: { $mod: [2, 0] } },
          reason: 'type did not match',
          consideredType: 'string',
          expectedTypes: ['decimal', 'double', 'int', 'long'],
          consideredValue: 'x',
        },
      },
      {
        index: 2,
        details: {
          operatorName: '$nor',
          clausesSatisfied: [
            {
              index: 0,
              details: {
                operatorName: '$gt',
                specifiedAs: { b: { $gt: 1 } },
                reason: 'comparison succeeded',
                consideredValues: [1, 2],
              },
            },
          ],
        },
      },
      { index: 3, details: { operatorName: '$eq', specifiedAs: { c: 1 }, reason: 'field was missing' } },
    ],
  },
);

test(
  'the details of a schema name the keywords at fault',
  explains,
  { $jsonSchema: { title: 'T', required: ['c', 'b'], properties: { a: { description: 'D', minimum: 2 } } } },
  { a: 1 },
  {
    operatorName: '$jsonSchema',
    title: 'T',
    schemaRulesNotSatisfied: [
      {
        operatorName: 'properties',
        propertiesNotSatisfied: [
          {
            propertyName: 'a',
            description: 'D',
            details: [
              { operatorName: 'minimum', specifiedAs: { minimum: 2 }, reason: 'comparison failed', consideredValue: 1 },
            ],
          },
        ],
      },
      { operatorName: 'required', specifiedAs: { required: ['c', 'b'] }, missingProperties: ['b', 'c'] },
    ],
  },
);

test(
  'details that would not fit in a reply lose their values',
  explains,
  { a: 1 },
  { a: 'x'.repeat(13 * 1024 * 1024) },
  { operatorName: '$eq', reason: 'comparison failed', truncated: true },
);
