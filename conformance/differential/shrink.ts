import { Doc, formatValue, isArray } from '../../server/values/index.ts';
import type { Value } from '../../server/values/index.ts';
import { childrenOf, places } from './tree.ts';
import type { Outcome, Run, Trial } from './trial.ts';

/** Without these, a command is no longer one of the generators' kinds. */
const NEEDED = new Set([
  '_id',
  'cursor',
  'name',
  'key',
  'q',
  'u',
  'limit',
  'pipeline',
  'updates',
  'deletes',
  'out',
  'method',
  'value',
]);

/** What could stand in for `node`: itself less one part, or one of its parts. */
function* smaller(node: Value, hoist: boolean): Generator<Value> {
  if (isArray(node)) yield* node.map((_, at) => node.toSpliced(at, 1));
  if (node instanceof Doc) yield* node.keys.filter((key) => !NEEDED.has(key)).map((key) => node.without(key));
  if (!hoist) return;
  const children = childrenOf(node);
  yield* children;
  if (node instanceof Doc) yield* children.flatMap(childrenOf);
}

/** The boldest cuts come first, since each try costs a reload. */
function* smallerLists(list: readonly Doc[], hoist: boolean, commandText: string): Generator<readonly Doc[]> {
  if (list.length > 1) yield [];
  if (list.length > 2) yield* list.map((one) => [one]);
  const names = [...new Set(list.flatMap((doc) => doc.keys))].filter((name) => !NEEDED.has(name));
  const only = (keep: (name: string) => boolean): Doc[] =>
    list.map((doc) => names.reduce((rest, name) => (keep(name) ? rest : rest.without(name)), doc));
  const isNamed = (name: string): boolean => new RegExp(`[^\\w.]${name}\\b`).test(commandText);
  if (!names.every(isNamed)) yield only(isNamed);
  for (const { node, name, replace } of places(list)) {
    for (const next of smaller(node, hoist && name !== undefined)) yield replace(next) as Doc[];
  }
}

function* smallerCommands(command: Doc): Generator<Doc> {
  for (const { node, name, replace } of places(command)) {
    const isFrame = node === command || NEEDED.has(name ?? '');
    for (const next of smaller(node, !isFrame)) {
      const candidate = replace(next) as Doc;
      if (candidate.keys[0] === command.keys[0]) yield candidate;
    }
  }
}

export function candidates(trial: Trial, part: keyof Trial): Trial[] {
  const parts =
    part === 'command'
      ? smallerCommands(trial.command)
      : smallerLists(trial[part], part !== 'indexes', formatValue(trial.command));
  return Array.from<unknown, Trial>(parts, (next) => ({ ...trial, [part]: next }));
}

/** Removes parts of a trial for as long as the servers still differ with the same two error codes. */
export async function shrink(found: Outcome, run: Run): Promise<Outcome> {
  const stillDiffers = ({ difference, expectedCode, actualCode }: Outcome): boolean =>
    difference !== undefined && expectedCode === found.expectedCode && actualCode === found.actualCode;
  let best = found;
  let before: Outcome;
  do {
    before = best;
    for (const part of ['other', 'main', 'command', 'indexes'] as const) {
      // After a success the scan goes on from the same position, since the earlier candidates have just failed.
      for (let at = 0, all = candidates(best.trial, part); at < all.length;) {
        const outcome = await run(all[at]);
        if (!stillDiffers(outcome)) at++;
        else {
          if (part !== 'command' && outcome.trial[part].length < best.trial[part].length) at = 0;
          best = outcome;
          all = candidates(best.trial, part);
        }
      }
    }
  } while (best !== before);
  return best;
}
