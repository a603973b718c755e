// The document that an upsert starts from: the fields that its filter fixes to one value.
import { Code, Doc, MAX_DEPTH, compareStrings, fail, withNested } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { simplify } from '../match/index.ts';
import type { Filter, MatchNode } from '../match/index.ts';

const conjunctsOf = (node: MatchNode): MatchNode[] =>
  node.kind === 'and' ? node.children.flatMap(conjunctsOf) : [node];

/** A clause such as `$in: []` matches nothing, yet its neighbours count. Only one that is false as written voids them. */
function seedingClauses({ parsed, root }: Filter): MatchNode[] {
  if (root.kind !== 'alwaysFalse') return conjunctsOf(root);
  const written = conjunctsOf(parsed);
  return written.some(({ kind }) => kind === 'alwaysFalse') ? [] : written.map(simplify).flatMap(conjunctsOf);
}

function equalitiesOf(filter: Filter): [path: string, value: Value][] {
  return seedingClauses(filter).flatMap((node) =>
    node.kind === 'compare' && node.operator === '$eq' ? [[node.path, node.value]] : [],
  );
}

function documentOf(equalities: [path: string, value: Value][]): Doc {
  const paths = new Set<string>();
  let seed = Doc.EMPTY;
  // Sorting puts each path after its ancestors.
  for (const [text, value] of equalities.sort(([a], [b]) => compareStrings(a, b))) {
    const path = text.split('.');
    if (text === '') fail(Code.IllegalOperation, 'An upsert cannot set the empty path');
    if (path.length > MAX_DEPTH) fail(Code.Overflow, `An upsert cannot set a path of more than ${MAX_DEPTH} parts`);
    for (let length = 1; length <= path.length; length++) {
      const prefix = path.slice(0, length).join('.');
      if (paths.has(prefix))
        fail(Code.NotSingleValueField, `cannot infer query fields to set, path '${prefix}' is matched twice`);
    }
    paths.add(text);
    seed = withNested(seed, path, value);
  }
  return seed;
}

export function seedOf(filter: Filter): Doc {
  return documentOf(equalitiesOf(filter));
}

/** A replacement takes only its `_id` from the filter. */
export function idSeedOf(filter: Filter): Doc {
  const equalities = equalitiesOf(filter);
  const partial = equalities.find(([path]) => path.startsWith('_id.'));
  if (partial) fail(Code.NotExactValueField, `field at '_id' must be exactly specified, but '${partial[0]}' was found`);
  return documentOf(equalities.filter(([path]) => path === '_id'));
}
