import { Doc, fail, isArray, typeName } from '../../../values/index.ts';
import { compileExpression } from '../../expression/compile.ts';
import { OPERATORS } from '../../expression/table.ts';
import { mapStream, streamOf } from '../../stream.ts';
import type { StageDefinition } from '../stage.ts';

const NOT_AN_ARRAY = 5858203;
const UNKNOWN_OPERATOR = 31325;
const EMPTY_OBJECT = 51270;
const NOT_A_DOCUMENT = 40228;

export const documentsStage: StageDefinition = {
  position: 'first',
  collectionless: 'only',
  notIn: ['facet'],
  compile(argument, context, name) {
    // MongoDB reads the argument as a field of a $project, and so has that stage's codes.
    if (argument instanceof Doc && argument.size === 0)
      fail(EMPTY_OBJECT, `${name} takes an array, not an empty object`);
    if (argument instanceof Doc && argument.keys[0].startsWith('$') && !OPERATORS.has(argument.keys[0])) {
      fail(UNKNOWN_OPERATOR, `Unknown expression ${argument.keys[0]}`);
    }
    const documents = compileExpression(argument, context);
    return {
      source: true,
      *run() {
        const items = documents(Doc.EMPTY);
        if (!isArray(items)) fail(NOT_AN_ARRAY, `${name} takes an array, not ${typeName(items)}`);
        yield* mapStream(streamOf(items), (item) =>
          item instanceof Doc ? item : fail(NOT_A_DOCUMENT, `${name} takes objects, not ${typeName(item)}`),
        );
      },
    };
  },
};
