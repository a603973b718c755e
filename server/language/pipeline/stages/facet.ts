import { Doc, DocBuilder, checkFieldName, fail, isArray, typeName } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import { collect, streamOf } from '../../stream.ts';
import { limitMeter, metered } from '../memory.ts';
import { optimize } from '../optimize.ts';
import { runStages } from '../stage.ts';
import type { StageDefinition } from '../stage.ts';

const BAD_SPEC = 40169;
const NOT_AN_ARRAY = 40170;
const NOT_A_STAGE = 40171;
const OUTPUT_TOO_LARGE = 4031700;

function readFacet([name, specs]: [string, Value]): { name: string; specs: readonly Value[] } {
  checkFieldName(name);
  if (!isArray(specs)) fail(NOT_AN_ARRAY, `The facet '${name}' must be an array, not ${typeName(specs)}`);
  if (!specs.every((spec) => spec instanceof Doc)) fail(NOT_A_STAGE, `The facet '${name}' must hold only objects`);
  return { name, specs };
}

export const facetStage: StageDefinition = {
  notIn: ['facet'],
  dropsMetadata: true,
  compile(argument, context) {
    if (!(argument instanceof Doc) || argument.size === 0) {
      fail(BAD_SPEC, 'the $facet specification must be a non-empty object');
    }
    const inner = { ...context, within: [...context.within, 'facet' as const] };
    const facets = argument
      .entries()
      .map(readFacet)
      .map(({ name, specs }) => ({ name, stages: optimize(context.compilePipeline(specs, inner).stages) }));
    return {
      *run(input) {
        const docs = yield* collect(input);
        const meter = limitMeter(OUTPUT_TOO_LARGE, 'The document that $facet builds exceeds its limit of 100 MB');
        const result = new DocBuilder();
        for (const { name, stages } of facets) {
          result.set(name, yield* collect(metered(runStages(stages, streamOf(docs)), meter)));
        }
        yield result.build();
      },
    };
  },
};
