import { fail, isArray, typeName } from '../../values/index.ts';
import type { Doc, Value } from '../../values/index.ts';
import type { AccumulatorOperator } from '../accumulator/accumulator.ts';
import { compileExpression } from '../expression/compile.ts';
import { readNamedArguments } from '../expression/named-arguments.ts';
import { lazyScript, sourceOf } from './function.ts';
import type { ScriptFunction } from './sandbox.ts';

const CODE_NOT_CONSTANT = 4544701;
const NOT_CODE = 4544702;
const LANG_NOT_STRING = 4544704;
const UNKNOWN_LANG = 4544705;
const INIT_ARGS_NOT_ARRAY = 4544711;
const ACCUMULATE_ARGS_NOT_ARRAY = 4544712;
const ARGUMENTS = {
  notDocument: 4544703,
  unknown: 4544706,
  required: { init: 4544707, accumulate: 4544708, merge: 4544709, accumulateArgs: 4544710 },
  optional: ['initArgs', 'finalize', 'lang'] as const,
};

/** The state crosses into the sandbox once for this many documents. */
const BATCH_LENGTH = 1024;

export const scriptAccumulator: AccumulatorOperator = (argument, context, name) => {
  const spec = readNamedArguments(argument, name, ARGUMENTS);
  function script(key: string, operand: Value): () => ScriptFunction {
    const { constant } = compileExpression(operand, context);
    if (constant === undefined) fail(CODE_NOT_CONSTANT, `${name} '${key}' must be a constant expression`);
    return lazyScript(sourceOf(constant.value) ?? fail(NOT_CODE, `${name} '${key}' must be a string or code`), context);
  }
  function argumentList(key: string, operand: Value, code: number): (doc: Doc) => readonly Value[] {
    const evaluate = compileExpression(operand, context);
    return (doc) => {
      const values = evaluate(doc);
      return isArray(values) ? values : fail(code, `${name} ${key} must evaluate to an array, not ${typeName(values)}`);
    };
  }
  const init = script('init', spec.init);
  const accumulate = script('accumulate', spec.accumulate);
  // Only shards and spills to disk merge states, so it is checked and never run.
  script('merge', spec.merge);
  const finalize = spec.finalize === undefined ? undefined : script('finalize', spec.finalize);
  const { lang = 'js', initArgs = [] } = spec;
  if (typeof lang !== 'string') fail(LANG_NOT_STRING, `${name} lang must be a string, not ${typeName(lang)}`);
  if (lang !== 'js') fail(UNKNOWN_LANG, `${name} only supports lang: 'js'`);
  const initArguments = argumentList('initArgs', initArgs, INIT_ARGS_NOT_ARRAY);
  const stepArguments = argumentList('accumulateArgs', spec.accumulateArgs, ACCUMULATE_ARGS_NOT_ARRAY);

  return (groupKey) => {
    let state = init().call(initArguments(groupKey));
    const pending: (readonly Value[])[] = [];
    const flush = (): Value => (pending.length === 0 ? state : (state = accumulate().fold(state, pending.splice(0))));
    return {
      add(doc) {
        if (pending.push(stepArguments(doc)) === BATCH_LENGTH) flush();
      },
      result: () => (finalize === undefined ? flush() : finalize().call([flush()])),
    };
  };
};
