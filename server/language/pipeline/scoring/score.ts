import { Code, Doc, Double, fail, formatValue, toNumber } from '../../../values/index.ts';
import { compileExpression } from '../../expression/compile.ts';
import { field, parseStageFields, required } from '../../fields.ts';
import { collect, mapStream, streamOf } from '../../stream.ts';
import type { StageDefinition } from '../stage.ts';
import { asScore, normalizationField, normalizer, scoreMetadata, scored } from './normalization.ts';

const FIELDS = {
  score: required(field.any),
  normalization: normalizationField,
  weight: field.number,
  scoreDetails: field.boolean,
};

export const scoreStage: StageDefinition = {
  unstable: true,
  compile(argument, context, name) {
    const spec = parseStageFields(argument, FIELDS, name);
    const { normalization = 'none', scoreDetails } = spec;
    const weight = toNumber(spec.weight ?? 1);
    if (!(weight >= 0 && weight <= 1)) fail(Code.BadValue, `${name}'s weight must be in the range [0, 1]`);
    const evaluate = compileExpression(spec.score, context);
    const expression = formatValue(Doc.of({ string: spec.score }));

    function withScore(doc: Doc, raw: number, normalize: (raw: number) => number): Doc {
      const score = normalize(raw) * weight;
      if (!scoreDetails) return scored(doc, score, undefined);
      const details = Doc.of({
        value: new Double(score),
        description: 'the raw score, normalized and then multiplied by the weight:',
        rawScore: new Double(raw),
        normalization,
        weight: new Double(weight),
        expression,
        details: [],
      });
      return scored(doc, score, details);
    }

    return {
      addsMetadata: scoreMetadata(scoreDetails),
      *run(input) {
        const measured = mapStream(input, (doc) => ({ doc, raw: asScore(evaluate(doc)) }));
        const held = normalization === 'minMaxScaler' ? yield* collect(measured) : undefined;
        const normalize = normalizer(normalization, held?.map(({ raw }) => raw) ?? []);
        yield* mapStream(held ? streamOf(held) : measured, ({ doc, raw }) => withScore(doc, raw, normalize));
      },
    };
  },
};
