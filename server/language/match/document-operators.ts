import { Code, Doc, exactInt64, fail, isArray, isNumeric, toNumber } from '../../values/index.ts';
import { compileExpression } from '../expression/compile.ts';
import { compileSchema } from '../schema/compile.ts';
import { readWhere } from '../script/where.ts';
import { readTextRequest } from '../text/request.ts';
import { ALWAYS_FALSE, ALWAYS_TRUE } from './node.ts';
import type { MatchNode } from './node.ts';
import type { DocumentOperator, Parser } from './parser.ts';

function logical(kind: 'and' | 'or' | 'nor'): DocumentOperator {
  return (operand, parser, name) => {
    if (!isArray(operand)) return fail(Code.BadValue, `${name} argument must be an array`);
    if (operand.length === 0) fail(Code.BadValue, `${name} argument must be a non-empty array`);
    const children = operand.map((clause) =>
      clause instanceof Doc ? parser.filter(clause) : fail(Code.BadValue, `${name} argument's entries must be objects`),
    );
    return { kind, children };
  };
}

function always(node: MatchNode): DocumentOperator {
  return (operand, _parser, name) =>
    exactInt64(operand) === 1n ? node : fail(Code.FailedToParse, `${name} must be an integer value of 1`);
}

function requireTopLevel(parser: Parser, name: string): void {
  if (!parser.topLevel) fail(Code.BadValue, `${name} can only be applied to the top-level document`);
}

function requireAllowed(allowed: boolean | undefined, name: string, code: number): void {
  if (!allowed) fail(code, `${name} is not allowed in this context`);
}

const expr: DocumentOperator = (expression, parser, name) => {
  requireTopLevel(parser, name);
  requireAllowed(parser.allow.expr ?? true, name, Code.QueryFeatureNotAllowed);
  // Compiled for its errors, which are due even if simplifying drops the clause.
  compileExpression(expression, parser.context);
  return { kind: 'expr', expression };
};

const sampleRate: DocumentOperator = (operand, parser, name) => {
  requireTopLevel(parser, name);
  requireAllowed(parser.allow.expr ?? true, name, Code.QueryFeatureNotAllowed);
  if (!isNumeric(operand)) return fail(Code.BadValue, 'argument to $sampleRate must be a numeric type');
  const rate = toNumber(operand);
  if (!(rate >= 0 && rate <= 1)) fail(Code.BadValue, 'numeric argument to $sampleRate must be in [0, 1]');
  if (rate === 0 || rate === 1) return rate === 0 ? ALWAYS_FALSE : ALWAYS_TRUE;
  return { kind: 'expr', expression: Doc.of({ $lt: [Doc.of({ $rand: Doc.EMPTY }), operand] }) };
};

const jsonSchema: DocumentOperator = (schema, parser, name) => {
  requireAllowed(parser.allow.jsonSchema ?? true, name, Code.QueryFeatureNotAllowed);
  if (!(schema instanceof Doc)) return fail(Code.TypeMismatch, '$jsonSchema must be an object');
  compileSchema(schema);
  return { kind: 'jsonSchema', schema };
};

const where: DocumentOperator = (operand, parser, name) => {
  requireAllowed(parser.allow.where, name, Code.BadValue);
  requireTopLevel(parser, name);
  return { kind: 'where', source: readWhere(operand, parser.context) };
};

const text: DocumentOperator = (operand, parser, name) => {
  requireTopLevel(parser, name);
  requireAllowed(parser.allow.text, name, Code.BadValue);
  return { kind: 'text', request: readTextRequest(operand) };
};

export const DOCUMENT_OPERATORS: ReadonlyMap<string, DocumentOperator> = new Map([
  ['$and', logical('and')],
  ['$or', logical('or')],
  ['$nor', logical('nor')],
  ['$alwaysTrue', always(ALWAYS_TRUE)],
  ['$alwaysFalse', always(ALWAYS_FALSE)],
  ['$comment', () => undefined],
  ['$expr', expr],
  ['$sampleRate', sampleRate],
  ['$jsonSchema', jsonSchema],
  ['$where', where],
  ['$text', text],
]);
