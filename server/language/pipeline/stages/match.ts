import { Doc, fail } from '../../../values/index.ts';
import { compileFilter } from '../../match/index.ts';
import type { Filter } from '../../match/index.ts';
import { TEXT_METADATA, searchesText } from '../../match/text-operator.ts';
import { filterStream } from '../../stream.ts';
import type { Stage, StageDefinition } from '../stage.ts';

const BAD_SPEC = 15959;
const TEXT_NOT_FIRST = 17313;

export const textNotFirst = (): never =>
  fail(TEXT_NOT_FIRST, '$match with $text is only allowed as the first pipeline stage');

export function matching(filter: Filter): Stage {
  return { query: { kind: 'match', filter }, run: (input) => filterStream(input, filter.matches) };
}

export const matchStage: StageDefinition = {
  inChangeStream: true,
  compile(argument, context) {
    if (!(argument instanceof Doc)) fail(BAD_SPEC, 'the match filter must be an expression in an object');
    const text = searchesText(argument);
    if (text && (!context.isFirstStage || context.within.at(-1) === 'facet')) textNotFirst();
    const stage = matching(compileFilter(argument, context, { text }));
    // Only a query plan can search, so the stage is left to run only if a view's stages came before it.
    return text ? { ...stage, addsMetadata: TEXT_METADATA, run: textNotFirst } : stage;
  },
};
