import { Comparison, batchOf, compareReplies } from '../../server/compare/index.ts';
import type { Difference, Leniency } from '../../server/compare/index.ts';
import { Doc, ObjectId, isNaNValue, typeOf, valuesEqual } from '../../server/values/index.ts';
import type { Value } from '../../server/values/index.ts';
import { settle } from './settle.ts';
import type { Answer, Side } from './side.ts';
import type { Outcome, Trial } from './trial.ts';

/** The generators' own ids are older than this second. */
const RECENT = 0x60000000;
const isGeneratedId = (value: Value): boolean => value instanceof ObjectId && value.high > RECENT;

const areLikeNaNs = (a: Value, b: Value): boolean => isNaNValue(a) && isNaNValue(b) && typeOf(a) === typeOf(b);

/** The first pair of errors whose codes differ, or else the first pair. */
function tellingErrors(...replies: Doc[]): Doc[] {
  const lists = replies.map((reply) => (reply.get('writeErrors') ?? [reply]) as readonly Doc[]);
  const at = lists[0].findIndex((error, i) => i < lists[1].length && error.get('code') !== lists[1][i].get('code'));
  return lists.map((errors) => errors[Math.max(at, 0)]);
}

function firstDifference(trial: Trial, command: Doc, expected: Answer, actual: Answer): Difference | undefined {
  const indexed = trial.indexes.length > 0;
  // Which of several equal values `distinct` keeps depends on the plan.
  const anyEqual = indexed && command.has('distinct');
  const leniency: Leniency = {
    anyArrayOrder: false,
    equivalent: (a, b) =>
      (isGeneratedId(a) && isGeneratedId(b)) || areLikeNaNs(a, b) || (anyEqual && valuesEqual(a, b)),
  };
  const comparison = new Comparison(leniency);
  const [wanted, found] = [batchOf(expected.reply), batchOf(actual.reply)];
  const ordered = wanted !== undefined && found !== undefined && (!indexed || command.has('sort'));
  return (
    comparison.exactly(expected.indexCodes, actual.indexCodes, 'createIndexes') ??
    (ordered
      ? comparison.exactly(wanted, found, 'results')
      : compareReplies(command, expected.reply, actual.reply, leniency)) ??
    comparison.exactly(expected.contents, actual.contents, 'contents')
  );
}

/** Runs a trial on both servers. */
export async function judge(mongodb: Side, mongolet: Side, trial: Trial): Promise<Outcome> {
  const command = settle(trial);
  const [expected, actual] = await Promise.all([mongodb.run(trial, command), mongolet.run(trial, command)]);
  const [theirs, ours] = tellingErrors(expected.reply, actual.reply);
  return {
    trial,
    expectedCode: Number(theirs.get('code') ?? 0),
    actualCode: Number(ours.get('code') ?? 0),
    messages: [String(theirs.get('errmsg') ?? ''), String(ours.get('errmsg') ?? '')],
    reply: actual.reply,
    difference: firstDifference(trial, command, expected, actual),
  };
}
