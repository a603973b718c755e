// `explain` of an aggregation: the query that its leading stages became, and the stages that are left.
import type { Pipeline, QueryPart, Stage } from '../../language/pipeline/stage.ts';
import { runStages } from '../../language/pipeline/stage.ts';
import { lengthOf, mapStream } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import { shapeOf } from '../../planner/shape.ts';
import { Doc, withNested } from '../../values/index.ts';
import type { PreparedPipeline } from '../aggregate/prepare.ts';
import type { Operation } from '../operation.ts';
import { explainReply, querySections } from './report.ts';
import type { Verbosity } from './report.ts';

function describeQueryPart(part: QueryPart): Doc {
  if (part.kind === 'match') return Doc.of({ $match: part.filter.spec });
  const long = (count: number): bigint => BigInt(Math.min(count, Number.MAX_SAFE_INTEGER));
  if (part.kind !== 'sort') return Doc.EMPTY.with(`$${part.kind}`, long(part.count));
  return Doc.of({
    $sort: Doc.of({ sortKey: part.sort.spec, limit: part.limit === undefined ? undefined : long(part.limit) }),
  });
}

/** For each stage that runs, the written ones that it stands for: none for part of a shorthand, several if they merged. */
function describeStages({ steps }: Pipeline, stages: readonly Stage[]): Doc[][] {
  const pending = steps.filter((step) => step.stages.some(({ query }) => query === undefined));
  return stages.map((stage, i) => {
    if (stage.query !== undefined) return [describeQueryPart(stage.query)];
    const later = stages.slice(i + 1);
    const own = pending.findIndex((step) => step.stages.includes(stage));
    const merged = !steps.some((step) => step.stages.includes(stage));
    const next = pending.findIndex((step) => step.stages.some((one) => later.includes(one)));
    const taken = pending.splice(0, merged ? (next < 0 ? pending.length : next) : own + 1);
    return taken.map(({ name, argument }) => Doc.EMPTY.with(name, argument));
  });
}

export async function explainPipeline(
  operation: Operation,
  prepared: PreparedPipeline,
  verbosity: Verbosity,
): Promise<Doc> {
  const { pipeline, query: plan, stages } = prepared;
  const writers = pipeline.steps.filter(({ traits }) => traits.writes).flatMap((step) => step.stages);
  const returned = stages.map(() => 0);
  const counting = stages.map((stage, i): Stage => ({
    run: (input) => mapStream(writers.includes(stage) ? input : stage.run(input), (doc) => (returned[i]++, doc)),
  }));
  function* run(): Work<number> {
    yield* lengthOf(runStages(counting, plan?.run() ?? []));
    return plan?.execution?.countsOf(plan.root).returned ?? 0;
  }
  const shape = JSON.stringify([plan && shapeOf(plan.query), pipeline.steps.map(({ name }) => name)]);
  const namespace = plan?.query.collection?.namespace.full ?? `${operation.db}.${String(operation.request.valueAt(0))}`;
  const cursor = plan && (await querySections(operation, { namespace, plan, run }, verbosity));
  if (cursor !== undefined && stages.length === 0) {
    return explainReply(operation, withNested(cursor, ['queryPlanner', 'optimizedPipeline'], true), shape);
  }
  const executes = verbosity !== 'queryPlanner';
  if (executes && plan === undefined) await operation.complete(run());
  const counted = (stage: Doc, count: number): Doc => (executes ? stage.with('nReturned', BigInt(count)) : stage);
  const described = describeStages(pipeline, stages).flatMap((written, i) =>
    written.map((stage, at) => (at === written.length - 1 ? counted(stage, returned[i]) : stage)),
  );
  if (plan !== undefined) {
    described.unshift(counted(Doc.of({ $cursor: cursor }), plan.execution?.countsOf(plan.root).returned ?? 0));
  }
  return explainReply(operation, Doc.of({ stages: described }), shape);
}
