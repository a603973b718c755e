import { Doc, Double, fail, formatValue } from '../../../values/index.ts';
import type { Metadata, Value } from '../../../values/index.ts';
import { withVariables } from '../../context.ts';
import type { QueryContext, Variable } from '../../context.ts';
import { compileExpression } from '../../expression/compile.ts';
import { field, parseStageFields, required } from '../../fields.ts';
import type { StageDefinition } from '../stage.ts';
import { FUSION_TRAITS, compileInputs, fusionStage } from './fusion.ts';
import type { FusionInput, InputRules } from './fusion.ts';
import { asScore, normalizationField, normalizer, scored } from './normalization.ts';

const NOT_SCORED = 9402500;
const METHOD_AND_EXPRESSION_DISAGREE = 10017300;
const WEIGHTS_WITH_EXPRESSION = 10017301;

const FIELDS = {
  input: required(field.struct({ pipelines: required(field.document), normalization: required(normalizationField) })),
  combination: field.struct({
    weights: field.document,
    method: field.oneOf('avg', 'expression'),
    expression: field.any,
  }),
  scoreDetails: field.boolean,
};

const RULES: InputRules = {
  empty: 9402503,
  nested: 10473003,
  changesDocuments: 9402502,
  check({ stages }) {
    if (stages.some(({ addsMetadata }) => addsMetadata?.includes('score'))) return;
    fail(NOT_SCORED, 'An input pipeline of $scoreFusion must have a $score or a $text search');
  },
};

interface Finding {
  /** Normalized and weighted. */
  readonly value: number;
  readonly metadata: Metadata | undefined;
}

/** Takes a score for each input, 0 where it did not give the document. */
type Combiner = (scores: readonly number[], doc: Doc) => number;

const average: Combiner = (scores) => scores.reduce((sum, score) => sum + score) / scores.length;

function byExpression(expression: Value, inputs: readonly FusionInput[], context: QueryContext): Combiner {
  const variables = inputs.map(({ name }): [string, Variable] => [name, { value: undefined }]);
  const evaluate = compileExpression(expression, withVariables(context, variables));
  return (scores, doc) => {
    variables.forEach(([, variable], i) => (variable.value = new Double(scores[i])));
    return asScore(evaluate(doc));
  };
}

function detailsOf({ name, weight }: FusionInput, finding: Finding | undefined): Doc {
  return Doc.of({
    inputPipelineName: name,
    inputPipelineRawScore: finding?.metadata?.score,
    weight: new Double(weight),
    value: new Double(finding?.value ?? 0),
    details: finding && (finding.metadata?.scoreDetails ?? []),
  });
}

export const scoreFusionStage: StageDefinition = {
  ...FUSION_TRAITS,
  compile(argument, context, name) {
    const { input, combination, scoreDetails } = parseStageFields(argument, FIELDS, name);
    const { normalization } = input;
    const { weights, method, expression } = combination ?? {};
    if ((method === 'expression') !== (expression !== undefined)) {
      fail(METHOD_AND_EXPRESSION_DISAGREE, "combination.expression goes with, and only with, the method 'expression'");
    }
    if (weights && expression !== undefined)
      fail(WEIGHTS_WITH_EXPRESSION, 'combination cannot have both weights and an expression');
    const inputs = compileInputs(input.pipelines, weights, RULES, context);
    const total = expression === undefined ? average : byExpression(expression, inputs, context);
    const described = Doc.of(
      expression === undefined
        ? { method: 'average' }
        : { method: 'custom expression', expression: formatValue(Doc.of({ string: expression })) },
    );

    function assess(results: readonly Doc[], { weight }: FusionInput): Finding[] {
      const raw = results.map((doc) => asScore(doc.metadata?.score ?? 0));
      const normalize = normalizer(normalization, raw);
      return results.map(({ metadata }, i) => ({ value: normalize(raw[i]) * weight, metadata }));
    }
    function combine(doc: Doc, findings: readonly (Finding | undefined)[]): Doc {
      const score = total(
        inputs.map((_input, i) => findings[i]?.value ?? 0),
        doc,
      );
      if (!scoreDetails) return scored(doc, score, undefined);
      const description = 'the combination of the scores that the input pipelines gave this document:';
      const details = inputs.map((each, i) => detailsOf(each, findings[i]));
      return scored(
        doc,
        score,
        Doc.of({ value: new Double(score), description, normalization, combination: described, details }),
      );
    }
    return fusionStage({ inputs, withDetails: scoreDetails, assess, combine }, context);
  },
};
