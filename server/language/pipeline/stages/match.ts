import { Doc, fail, isArray } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import { compileFilter } from '../../match/index.ts';
import type { Filter } from '../../match/index.ts';
import { filterStream } from '../../stream.ts';
import type { Stage, StageDefinition } from '../stage.ts';

const BAD_SPEC = 15959;
const TEXT_NOT_FIRST = 17313;

function searchesText(filter: Value): boolean {
  if (!(filter instanceof Doc)) return false;
  const clauses = [filter.get('$and'), filter.get('$or')].filter(isArray).flat();
  return filter.has('$text') || clauses.some(searchesText);
}

export function matching(filter: Filter): Stage {
  return { query: { kind: 'match', filter }, run: (input) => filterStream(input, filter.matches) };
}

export const matchStage: StageDefinition = {
  inChangeStream: true,
  compile(argument, context) {
    if (!(argument instanceof Doc)) fail(BAD_SPEC, 'the match filter must be an expression in an object');
    const text = searchesText(argument);
    if (text && (!context.isFirstStage || context.within.at(-1) === 'facet')) {
      fail(TEXT_NOT_FIRST, '$match with $text is only allowed as the first pipeline stage');
    }
    const stage = matching(compileFilter(argument, context, { text }));
    return text ? { ...stage, addsMetadata: ['textScore', 'score'] } : stage;
  },
};
