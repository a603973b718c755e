import { Code, Doc, fail, typeName } from '../../../values/index.ts';
import { field, parseFields, skippingNulls } from '../../fields.ts';
import { openForeign } from '../join/foreign.ts';
import type { StageDefinition } from '../stage.ts';

const FIELDS = { coll: field.string, pipeline: skippingNulls(field.arrayOf(field.document)) };

export const unionWithStage: StageDefinition = {
  notIn: ['transaction'],
  compile(argument, context, name) {
    const spec = typeof argument === 'string' ? Doc.of({ coll: argument }) : argument;
    if (!(spec instanceof Doc)) fail(Code.FailedToParse, `${name} takes a string or an object, not ${typeName(spec)}`);
    const { coll, pipeline: specs = [] } = parseFields(spec, FIELDS, name);
    const { source, pipeline } = openForeign(coll, specs, context, 'unionWith');
    const other = source.plan(pipeline.stages);
    return {
      *run(input) {
        yield* input;
        yield* other.run();
      },
    };
  },
};
