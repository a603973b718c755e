import { childrenOf, someNode } from '../language/match/index.ts';
import type { MatchNode } from '../language/match/index.ts';
import { Doc, JavaScript, Type } from '../values/index.ts';
import type { MaybeValue } from '../values/index.ts';

const DESCRIBED_KINDS: ReadonlySet<string> = new Set(
  'compare in regex exists type mod bits geo size elemMatchObject elemMatchValue and or nor not alwaysFalse expr where jsonSchema'.split(
    ' ',
  ),
);

const single = (name: string, value: MaybeValue): Doc => Doc.EMPTY.with(name, value);
const joined = (nodes: readonly MatchNode[]): Doc =>
  Doc.fromEntries(nodes.flatMap((node) => operatorsOf(node).entries()));

/** What stands after the path. */
function operatorsOf(node: MatchNode): Doc {
  switch (node.kind) {
    case 'compare':
      return single(node.operator, node.value);
    case 'in':
      return Doc.of({ $in: [...node.values, ...node.regexes] });
    case 'regex':
      return Doc.of({ $regex: node.regex.pattern, $options: node.regex.options || undefined });
    case 'exists':
      return Doc.of({ $exists: true });
    case 'type':
      return Doc.of({ $type: node.types.map((type) => (type === Type.MinKey ? -1 : type)).sort((a, b) => a - b) });
    case 'mod':
      return Doc.of({ $mod: [node.divisor, node.remainder] });
    case 'bits':
      return single(node.operator, node.mask);
    case 'geo':
      return node.condition;
    case 'size':
      return Doc.of({ $size: node.size });
    case 'elemMatchObject':
      return Doc.of({ $elemMatch: clauseOf(node.child) });
    case 'elemMatchValue':
      return Doc.of({ $elemMatch: joined(node.children) });
    case 'not':
      return Doc.of({ $not: operatorsOf(node.child) });
    default:
      return joined(childrenOf(node));
  }
}

function clauseOf(node: MatchNode): Doc {
  if ('path' in node) return single(node.path, operatorsOf(node));
  if (node.kind === 'not') {
    return 'path' in node.child ? single(node.child.path, operatorsOf(node)) : Doc.of({ $nor: [clauseOf(node.child)] });
  }
  if (node.kind === 'alwaysFalse') return Doc.of({ $alwaysFalse: 1 });
  if (node.kind === 'expr') return Doc.of({ $expr: node.expression });
  if (node.kind === 'where') return Doc.of({ $where: new JavaScript(node.source) });
  if (node.kind === 'jsonSchema') return Doc.of({ $jsonSchema: node.schema });
  const children = childrenOf(node);
  return children.length === 0 ? Doc.EMPTY : single(`$${node.kind}`, children.map(clauseOf));
}

/** A filter's canonical form, as `explain` shows it. Some operators are shown only as they were written. */
export function describeFilter(root: MatchNode): Doc | undefined {
  return someNode(root, ({ kind }) => !DESCRIBED_KINDS.has(kind)) ? undefined : clauseOf(root);
}
