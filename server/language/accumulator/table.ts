import { Code, Doc, fail } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import type { Expression } from '../expression/operator.ts';
import { scriptAccumulator } from '../script/accumulator.ts';
import type { Accumulation, AccumulatorOperator } from './accumulator.ts';
import { DistinctList, Flattening, List, MergedObject } from './collectors.ts';
import { compilePercentile } from './percentile.ts';
import type { Reducer } from './reducer.ts';
import { SELECTIONS, checkCount, readSelection } from './selection.ts';
import type { Selection } from './selection.ts';
import { STATISTICS } from './statistics.ts';
import { sortedEnd } from './top.ts';

const PERCENTILE_NOT_DOCUMENT = 7429703;
const MEDIAN_NOT_DOCUMENT = 7436100;

class Reduction implements Accumulation {
  constructor(
    private readonly operand: Expression,
    private readonly reducer: Reducer,
  ) {}

  add(doc: Doc): void {
    this.reducer.add(this.operand(doc));
  }

  result(): Value {
    return this.reducer.result();
  }
}

function reducing(create: (context: QueryContext, name: string) => Reducer): AccumulatorOperator {
  return (argument, context, name) => {
    const operand = compileExpression(argument, context);
    return () => new Reduction(operand, create(context, name));
  };
}

function selecting(selection: Selection): AccumulatorOperator {
  return (argument, context, name) => {
    const spec = readSelection(selection, argument, name);
    const count = compileExpression(spec.n, context);
    const input = compileExpression(spec.input, context);
    return (groupKey) =>
      new Reduction(input, selection.create(checkCount(count(groupKey), context.pushedDown), context.collator, name));
  };
}

function percentile(notDocument: number): AccumulatorOperator {
  return (argument, context, name) => {
    const compile = (operand: Value): Expression => compileExpression(operand, context);
    const { input, create } = compilePercentile(argument, compile, name, notDocument);
    return () => new Reduction(input, create());
  };
}

function endpoint(end: 'first' | 'last'): AccumulatorOperator {
  return (argument, context) => {
    const operand = compileExpression(argument, context);
    return () => {
      let kept: MaybeValue;
      return {
        add(doc) {
          // Evaluated even when it will not be kept, since MongoDB reports its errors.
          const value = operand(doc) ?? null;
          if (end === 'last' || kept === undefined) kept = value;
        },
        result: () => kept ?? null,
      };
    };
  };
}

const count: AccumulatorOperator = (argument, context, name) => {
  if (!(argument instanceof Doc) || argument.size > 0)
    fail(Code.TypeMismatch, `${name} takes no arguments, i.e. $count:{}`);
  return reducing(STATISTICS.$sum)(1, context, name);
};

/** Every accumulator, by name. */
export const ACCUMULATORS: ReadonlyMap<string, AccumulatorOperator> = new Map([
  ...Object.entries(STATISTICS).map(([name, create]) => [name, reducing(create)] as const),
  ...Object.entries(SELECTIONS).map(([name, selection]) => [name, selecting(selection)] as const),
  ['$accumulator', scriptAccumulator],
  ['$count', count],
  ['$first', endpoint('first')],
  ['$last', endpoint('last')],
  ['$push', reducing((_context, name) => new List(name))],
  ['$addToSet', reducing((context, name) => new DistinctList(name, context))],
  ['$concatArrays', reducing((_context, name) => new Flattening(name, new List(name)))],
  ['$setUnion', reducing((context, name) => new Flattening(name, new DistinctList(name, context)))],
  ['$mergeObjects', reducing(({ pushedDown }) => new MergedObject(pushedDown))],
  ['$top', sortedEnd('top', 'one')],
  ['$topN', sortedEnd('top', 'many')],
  ['$bottom', sortedEnd('bottom', 'one')],
  ['$bottomN', sortedEnd('bottom', 'many')],
  ['$percentile', percentile(PERCENTILE_NOT_DOCUMENT)],
  ['$median', percentile(MEDIAN_NOT_DOCUMENT)],
]);
