/*
 * The `errInfo.details` of a failed validation. It mirrors the validator as it was written, which the
 * filter's tree no longer does, so the validator is cut into clauses here and each is compiled by itself.
 * A clause is reported when it did not match or, under a negation, when it did.
 */
import { codeName } from '../../values/codes.ts';
import { Doc, MAX_STORED_DEPTH, Regex, ServerError, bsonSize, isArray, nestsDeeperThan } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import { compileFilter } from '../match/index.ts';
import type { Filter } from '../match/index.ts';
import { isOperatorDoc } from '../match/parser.ts';
import { compileSchema } from './compile.ts';
import { explainOperator } from './path-failure.ts';
import type { Explanation } from './rule.ts';

/** The reply must still fit in a message. */
const MAX_DETAILS_BYTES = 12 * 1024 * 1024;

interface Clause {
  readonly operatorName: string;
  readonly operand: Value;
  readonly specifiedAs: Doc;
  /** A filter of this clause alone, where `specifiedAs` shows more. */
  readonly filter?: Doc;
  readonly path?: string;
}

const single = (name: string, value: Value): Doc => Doc.fromEntries([[name, value]]);

function conditionClauses(path: string, condition: Value, hasOperators = isOperatorDoc(condition)): Clause[] {
  if (!hasOperators) {
    const operatorName = condition instanceof Regex ? '$regex' : '$eq';
    return [{ operatorName, operand: condition, specifiedAs: single(path, condition), path }];
  }
  const operators = condition as Doc;
  return operators.entries().flatMap(([operatorName, operand]): Clause | [] => {
    if (operatorName === '$options') return [];
    const own = single(operatorName, operand);
    if (operatorName !== '$regex') return { operatorName, operand, specifiedAs: single(path, own), path };
    const filter = single(path, own.with('$options', operators.get('$options')));
    return { operatorName, operand, specifiedAs: single(path, operators), filter, path };
  });
}

function filterClauses(filter: Doc): Clause[] {
  return filter.entries().flatMap(([name, operand]) => {
    if (!name.startsWith('$')) return conditionClauses(name, operand);
    return name === '$comment' ? [] : { operatorName: name, operand, specifiedAs: single(name, operand) };
  });
}

class Explainer {
  constructor(
    private readonly doc: Doc,
    private readonly context: QueryContext,
  ) {}

  /** @param matched the outcome to be explained */
  conjunction(clauses: readonly Clause[], matched: boolean): Doc {
    if (clauses.length === 1) return this.clause(clauses[0], matched);
    const details = clauses.map(
      (clause) => this.hasOutcome(clause.filter ?? clause.specifiedAs, matched) && this.clause(clause, matched),
    );
    return Doc.of({ operatorName: '$and', ...listed(details, matched) });
  }

  /** A clause whose evaluation fails is to blame, whichever outcome was wanted. */
  private hasOutcome(filter: Doc, matched: boolean): boolean {
    try {
      return compileFilter(filter, this.context).matches(this.doc) === matched;
    } catch (error) {
      if (error instanceof ServerError) return true;
      throw error;
    }
  }

  private clause(clause: Clause, matched: boolean): Doc {
    return Doc.of({ operatorName: clause.operatorName, ...this.explain(clause, matched) });
  }

  private explain({ operatorName, operand, specifiedAs, path }: Clause, matched: boolean): Explanation {
    switch (operatorName) {
      case '$and':
      case '$or':
        return this.branches(operand as Doc[], matched);
      case '$nor':
        return this.branches(operand as Doc[], !matched);
      case '$not':
        return { details: this.conjunction(conditionClauses(path!, operand, operand instanceof Doc), !matched) };
      case '$jsonSchema':
        return matched ? { reason: 'schema matched' } : this.schema(operand as Doc);
      case '$expr':
        return { specifiedAs, ...this.expression(operand, matched) };
      case '$sampleRate':
        return { specifiedAs, ...this.expression(matched, matched) };
    }
    const isConstant = path === undefined || (operatorName === '$all' && (operand as Value[]).length === 0);
    if (isConstant) return { specifiedAs, reason: `expression always evaluates to ${matched}` };
    return { specifiedAs, ...explainOperator(operatorName, path, this.doc, matched) };
  }

  private branches(filters: readonly Doc[], matched: boolean): Explanation {
    const details = filters.map(
      (filter) => this.hasOutcome(filter, matched) && this.conjunction(filterClauses(filter), matched),
    );
    return listed(details, matched);
  }

  private schema(spec: Doc): Explanation {
    const { labels, explain } = compileSchema(spec);
    const failures = explain(this.doc);
    return failures instanceof Doc
      ? Object.fromEntries(failures.entries())
      : { ...labels, schemaRulesNotSatisfied: failures };
  }

  private expression(spec: Value, matched: boolean): Explanation {
    try {
      const expressionResult = compileExpression(spec, this.context)(this.doc);
      return { reason: matched ? 'expression did match' : 'expression did not match', expressionResult };
    } catch (error) {
      if (!(error instanceof ServerError)) throw error;
      const details = Doc.of({ code: error.code, codeName: codeName(error.code), errmsg: error.message });
      return { reason: 'failed to evaluate aggregation expression', details };
    }
  }
}

function listed(clauses: readonly (Doc | false)[], matched: boolean): Explanation {
  const entries = clauses.flatMap((details, index) => (details ? Doc.of({ index, details }) : []));
  return matched ? { clausesSatisfied: entries } : { clausesNotSatisfied: entries };
}

function withoutQuotedValues(value: Value): Value {
  if (isArray(value)) return value.map(withoutQuotedValues);
  if (!(value instanceof Doc)) return value;
  const kept = value.entries().filter(([name]) => name !== 'specifiedAs' && !name.startsWith('consideredValue'));
  return Doc.fromEntries(kept.map(([name, item]) => [name, withoutQuotedValues(item)]));
}

const fits = (details: Doc): boolean =>
  !nestsDeeperThan(details, MAX_STORED_DEPTH) && bsonSize(details, MAX_DETAILS_BYTES) <= MAX_DETAILS_BYTES;

/** Says why a document does not match a validator: the `details` in the `errInfo` of error 121. */
export function explainValidationFailure(filter: Filter, doc: Doc, context: QueryContext): Doc {
  const details = new Explainer(doc, context).conjunction(filterClauses(filter.spec), false);
  if (fits(details)) return details;
  const brief = withoutQuotedValues(details) as Doc;
  return (fits(brief) ? brief : Doc.of({ operatorName: details.get('operatorName') })).with('truncated', true);
}
