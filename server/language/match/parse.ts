import { Code, MAX_STORED_DEPTH, fail, isDbRefField, notImplemented } from '../../values/index.ts';
import type { Doc, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { DOCUMENT_OPERATORS } from './document-operators.ts';
import { allOf } from './node.ts';
import type { MatchNode } from './node.ts';
import { isOperatorDoc } from './parser.ts';
import type { FilterFeatures, Parser } from './parser.ts';
import { PATH_OPERATORS, comparisonNode, literalNode } from './path-operators.ts';

const PATH_TOO_LONG = 5729100;

function unknownOperator(name: string, message: string): never {
  if (name.startsWith('$_internal')) notImplemented(`the internal operator ${name}`);
  return fail(Code.BadValue, message);
}

export class FilterParser implements Parser {
  constructor(
    readonly context: QueryContext,
    readonly allow: FilterFeatures,
    readonly topLevel = true,
  ) {}

  filter(spec: Doc): MatchNode {
    const nodes: MatchNode[] = [];
    for (let i = 0; i < spec.size; i++) {
      const name = spec.keys[i];
      const operand = spec.valueAt(i);
      if (name.startsWith('$')) {
        const node = this.documentOperator(name, operand);
        if (node !== undefined) nodes.push(node);
      } else if (name.length >= MAX_STORED_DEPTH && name.split('.', MAX_STORED_DEPTH + 1).length > MAX_STORED_DEPTH) {
        fail(PATH_TOO_LONG, 'FieldPath is too long');
      } else if (!isOperatorDoc(operand)) {
        nodes.push(literalNode(name, operand));
      } else {
        for (const node of this.operators(name, operand as Doc)) nodes.push(node);
      }
    }
    return allOf(nodes);
  }

  operators(path: string, siblings: Doc): MatchNode[] {
    const nodes: MatchNode[] = [];
    siblings.keys.forEach((name, index) => {
      const operator = PATH_OPERATORS.get(name) ?? unknownOperator(name, `unknown operator: ${name}`);
      const node = operator(siblings.valueAt(index), { name, path, siblings }, this);
      if (node !== undefined) nodes.push(node);
    });
    return nodes;
  }

  elemMatch(path: string, spec: Doc): MatchNode {
    const inner = new FilterParser(this.context, this.allow, false);
    return isOperatorDoc(spec, 'partial') && !DOCUMENT_OPERATORS.has(spec.keys[0])
      ? { kind: 'elemMatchValue', path, children: inner.operators('', spec) }
      : { kind: 'elemMatchObject', path, child: inner.filter(spec) };
  }

  private documentOperator(name: string, operand: Value): MatchNode | undefined {
    if (isDbRefField(name)) return comparisonNode(name, '$eq', operand);
    const operator = DOCUMENT_OPERATORS.get(name) ?? unknownOperator(name, `unknown top level operator: ${name}`);
    return operator(operand, this, name);
  }
}

/** Checks a filter and gives its tree, clause for clause as it was written. */
export function parseFilter(spec: Doc, context: QueryContext, allow: FilterFeatures = {}): MatchNode {
  return new FilterParser(context, allow).filter(spec);
}
