import { Doc, Double, fail, isNumeric } from '../../../values/index.ts';
import { field } from '../../fields.ts';
import { compileSort } from '../../sort/index.ts';
import { mapStream } from '../../stream.ts';
import type { StageDefinition } from '../stage.ts';

const BAD_SPEC = 28745;
const SIZE_NOT_NUMBER = 28746;
const SIZE_NOT_POSITIVE = 28747;
const UNKNOWN_OPTION = 28748;
const NO_SIZE = 28749;

const BY_RANDOM_VALUE = Doc.of({ random: Doc.of({ $meta: 'randVal' }) });

export const sampleStage: StageDefinition = {
  compile(argument, context) {
    if (!(argument instanceof Doc)) fail(BAD_SPEC, 'the $sample stage specification must be an object');
    let size: number | undefined;
    for (const [name, value] of argument.entries()) {
      if (name !== 'size') fail(UNKNOWN_OPTION, `unrecognized option to $sample: ${name}`);
      if (!isNumeric(value)) fail(SIZE_NOT_NUMBER, 'size argument to $sample must be a number');
      size = field.integer(value, name);
      if (size <= 0) fail(SIZE_NOT_POSITIVE, 'size argument to $sample must be a positive integer');
    }
    if (size === undefined) fail(NO_SIZE, '$sample stage must specify a size');
    const shuffle = compileSort(BY_RANDOM_VALUE, context);
    const draw = (doc: Doc): Doc =>
      doc.withMetadata({ ...doc.metadata, randVal: new Double(context.runtime.random()) });
    return { addsMetadata: ['randVal'], run: (input) => shuffle.sort(mapStream(input, draw), size) };
  },
};
