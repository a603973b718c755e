import { Doc, Double, fail, valuesEqual } from '../../../values/index.ts';
import type { Metadata } from '../../../values/index.ts';
import { field, parseStageFields, required } from '../../fields.ts';
import type { Pipeline, PipelineStep, StageDefinition } from '../stage.ts';
import { FUSION_TRAITS, compileInputs, fusionStage } from './fusion.ts';
import type { FusionInput, InputRules } from './fusion.ts';
import { scored } from './normalization.ts';

const NOT_RANKED = 9191100;
const HOLDS_SCORE = 10614800;

/** Added to each rank, so that the first few do not outweigh all others. */
const RANK_CONSTANT = 60;

const FIELDS = {
  input: required(field.struct({ pipelines: required(field.document) })),
  combination: field.struct({ weights: required(field.document) }),
  scoreDetails: field.boolean,
};

const isRanking = ({ name }: PipelineStep): boolean => name === '$sort' || name === '$geoNear';

const RULES: InputRules = {
  empty: 9834300,
  nested: 10473002,
  changesDocuments: 9191103,
  check({ steps }) {
    if (!steps.some(isRanking)) fail(NOT_RANKED, 'An input pipeline of $rankFusion must have a $sort or a $geoNear');
    if (steps.some(({ name }) => name === '$score'))
      fail(HOLDS_SCORE, 'An input pipeline of $rankFusion cannot have a $score');
  },
};

interface Finding {
  readonly rank: number;
  readonly metadata: Metadata | undefined;
}

/** Whether two neighbours are level for the last stage that ordered them. */
function tieTest({ steps }: Pipeline): (a: Doc, b: Doc) => boolean {
  const { name, stages } = steps.findLast((step) => isRanking(step) || step.name === '$sample')!;
  const { query } = stages[0];
  if (query?.kind === 'sort') return (a, b) => query.sort.compareKeys(query.sort.keyOf(a), query.sort.keyOf(b)) === 0;
  return (a, b) => name === '$geoNear' && valuesEqual(a.metadata?.geoNearDistance, b.metadata?.geoNearDistance);
}

function assess(results: readonly Doc[], { pipeline }: FusionInput): Finding[] {
  const tied = tieTest(pipeline);
  let rank = 0;
  return results.map((doc, i) => {
    if (i === 0 || !tied(results[i - 1], doc)) rank = i + 1;
    return { rank, metadata: doc.metadata };
  });
}

function detailsOf({ name, weight }: FusionInput, finding: Finding | undefined): Doc {
  if (finding === undefined) return Doc.of({ inputPipelineName: name, rank: 'NA' });
  const { rank, metadata } = finding;
  return Doc.of({ inputPipelineName: name, rank, weight: new Double(weight), value: metadata?.score, details: [] });
}

export const rankFusionStage: StageDefinition = {
  ...FUSION_TRAITS,
  compile(argument, context, name) {
    const { input, combination, scoreDetails } = parseStageFields(argument, FIELDS, name);
    const inputs = compileInputs(input.pipelines, combination?.weights, RULES, context);
    function combine(doc: Doc, findings: readonly (Finding | undefined)[]): Doc {
      const score = findings.reduce(
        (sum, found, i) => sum + (found ? inputs[i].weight * (1 / (found.rank + RANK_CONSTANT)) : 0),
        0,
      );
      if (!scoreDetails) return scored(doc, score, undefined);
      const description = `the sum of weight / (${RANK_CONSTANT} + rank) over the input pipelines that gave this document:`;
      const details = inputs.map((each, i) => detailsOf(each, findings[i]));
      return scored(doc, score, Doc.of({ value: new Double(score), description, details }));
    }
    return fusionStage({ inputs, withDetails: scoreDetails, assess, combine }, context);
  },
};
