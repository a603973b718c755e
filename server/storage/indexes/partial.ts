import type { QueryContext, Runtime } from '../../language/context.ts';
import { childrenOf, compileFilter, parseFilter } from '../../language/match/index.ts';
import type { Filter, FilterFeatures, MatchNode } from '../../language/match/index.ts';
import { Code, fail } from '../../values/index.ts';
import type { Collator, Doc } from '../../values/index.ts';
import type { IndexDraft } from './kind.ts';

const MAX_FILTER_DEPTH = 4;
const FEATURES: FilterFeatures = { expr: false, jsonSchema: false };
const ALLOWED_KINDS: ReadonlySet<string> = new Set(['and', 'or', 'compare', 'in', 'exists', 'type', 'geo']);

const unavailable = (): never => fail(Code.InternalError, 'An index cannot evaluate expressions');

/** An index outlives every command, and has no expression that could need one. */
const NO_COMMAND: Runtime = {
  get now() {
    return unavailable();
  },
  clusterTime: undefined,
  userRoles: [],
  apiStrict: false,
  random: unavailable,
  currentTime: unavailable,
  nextTimestamp: unavailable,
  checkInterrupt: () => undefined,
};

/** For what an index compiles. */
export function constantContext(collator: Collator | undefined): QueryContext {
  return { collator, variables: new Map(), runtime: NO_COMMAND };
}

export function compilePartialFilter(spec: Doc, { collator, refuse }: IndexDraft): Filter {
  const context = constantContext(collator);
  const check = (node: MatchNode, depth: number): void => {
    if (!ALLOWED_KINDS.has(node.kind)) refuse('Expression not supported in partial index');
    if (depth > MAX_FILTER_DEPTH) refuse(`partialFilterExpression depth may not exceed ${MAX_FILTER_DEPTH}`);
    for (const child of childrenOf(node)) check(child, depth + 1);
  };
  check(parseFilter(spec, context, FEATURES), 1);
  return compileFilter(spec, context, FEATURES);
}
