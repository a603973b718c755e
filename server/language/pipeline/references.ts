// What a piece of a pipeline may depend on, judged from its text. Each answer errs towards "it does".
import { Doc, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { childrenOf } from '../match/index.ts';
import type { MatchNode } from '../match/index.ts';

const UNREPEATABLE = ['$rand', '$currentDate', '$sample', '$sampleRate', '$function', '$accumulator'];
/** These read a document without naming a path. */
const OPAQUE = ['$$ROOT', '$$CURRENT', '$getField', '$meta', ...UNREPEATABLE];

const firstPart = (path: string): string => path.split('.', 1)[0];

/** Every operator name and reference in the value, each cut at its first dot. */
function dollarWords(spec: Value, words = new Set<string>()): Set<string> {
  if (typeof spec === 'string') {
    if (spec.startsWith('$')) words.add(firstPart(spec));
  } else if (isArray(spec)) {
    for (const item of spec) dollarWords(item, words);
  } else if (spec instanceof Doc) {
    for (const name of spec.keys) if (OPAQUE.includes(name)) words.add(name);
    dollarWords(spec.values(), words);
  }
  return words;
}

/** Whether two runs may differ, when only these variables change between them. */
export function variesBetweenRuns(spec: Value, variables: readonly string[]): boolean {
  const words = dollarWords(spec);
  return UNREPEATABLE.some((name) => words.has(name)) || variables.some((name) => words.has(`$$${name}`));
}

/** Whether the expression's value depends on nothing but variables. */
export function readsOnlyVariables(expression: Value): boolean {
  return [...dollarWords(expression)].every((word) => word.startsWith('$$') && !OPAQUE.includes(word));
}

/** Whether the filter reads nothing but top-level fields that pass the test. */
export function readsOnlyFields(node: MatchNode, test: (name: string) => boolean): boolean {
  if ('path' in node) return test(firstPart(node.path));
  if (node.kind === 'expr') {
    const passes = (word: string): boolean => !OPAQUE.includes(word) && (word.startsWith('$$') || test(word.slice(1)));
    return [...dollarWords(node.expression)].every(passes);
  }
  const isLogical = 'children' in node || node.kind === 'not';
  return isLogical && childrenOf(node).every((child) => readsOnlyFields(child, test));
}
