import { Doc, isDbRefField } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import type { MatchNode } from './node.ts';

/** The operators that only some places allow. `expr` and `jsonSchema` default to true, the others to false. */
export interface FilterFeatures {
  readonly expr?: boolean;
  readonly where?: boolean;
  readonly text?: boolean;
  readonly near?: boolean;
  readonly jsonSchema?: boolean;
}

/** What an operator parses its operands with. */
export interface Parser {
  readonly context: QueryContext;
  readonly allow: FilterFeatures;
  /** False inside `$elemMatch`, where the document at hand is an array's element. */
  readonly topLevel: boolean;
  /** Parses `{ field: condition, $or: […] }`. */
  filter(spec: Doc): MatchNode;
  /** Parses `{ $gt: 1, $lt: 5 }`. */
  operators(path: string, spec: Doc): MatchNode[];
  /** Parses the operand of `$elemMatch`. */
  elemMatch(path: string, spec: Doc): MatchNode;
}

/** An operator that stands where a field name would. It gives no node if it tests nothing. */
export type DocumentOperator = (operand: Value, parser: Parser, name: string) => MatchNode | undefined;

/** Where a path operator stands: `{ [path]: siblings }`, with `name` among the siblings. */
export interface OperatorSite {
  readonly name: string;
  readonly path: string;
  readonly siblings: Doc;
}

/** An operator under a field name. It gives no node if it only modifies a sibling. */
export type PathOperator = (operand: Value, site: OperatorSite, parser: Parser) => MatchNode | undefined;

/** Whether the value is `{ $operator: … }`, as opposed to a literal. A DBRef is a literal. */
export function isOperatorDoc(value: Value, dbRefs: 'whole' | 'partial' = 'whole'): boolean {
  if (!(value instanceof Doc) || value.size === 0 || !value.keys[0].startsWith('$')) return false;
  return dbRefs === 'whole' ? !(value.has('$ref') && value.has('$id')) : !value.keys.some(isDbRefField);
}
