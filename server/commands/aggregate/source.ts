// Where a pipeline meets storage: its namespace is opened, and its leading stages become a query.
import { nearOf } from '../../language/match/geo-operators.ts';
import { compileFilter } from '../../language/match/index.ts';
import type { Filter } from '../../language/match/index.ts';
import { hasText } from '../../language/match/text-operator.ts';
import { compilePipeline } from '../../language/pipeline/compile.ts';
import type { PipelineSource } from '../../language/pipeline/host.ts';
import { optimize } from '../../language/pipeline/optimize.ts';
import { runStages } from '../../language/pipeline/stage.ts';
import type { PipelineContext, Stage } from '../../language/pipeline/stage.ts';
import type { Sort } from '../../language/sort/index.ts';
import type { Stream } from '../../language/stream.ts';
import { planQuery } from '../../planner/plan.ts';
import type { Plan, Query, QueryPlan } from '../../planner/plan.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { resolveView } from '../catalog/view-resolution.ts';
import type { Operation } from '../operation.ts';

/** A pipeline that is ready to run, or to be explained. */
export interface PipelinePlan extends Plan {
  /** Absent if the first stage makes its own documents. */
  readonly query: QueryPlan | undefined;
  /** The stages that the query leaves to do. */
  readonly stages: readonly Stage[];
}

export interface StoredSource extends PipelineSource {
  plan(stages: readonly Stage[], hint?: Query['hint']): PipelinePlan;
}

type LeadingQuery = Pick<Query, 'filter' | 'sort' | 'skip' | 'limit'>;

/** Takes from the front of `stages` all that one query can do. */
function takeQuery(stages: Stage[], context: PipelineContext): LeadingQuery {
  const filters: Filter[] = [];
  let sort: Sort | undefined;
  let skip = 0;
  let end = Infinity;
  for (let part = stages[0]?.query; part !== undefined; stages.shift(), part = stages[0]?.query) {
    if (part.kind === 'match' || part.kind === 'sort') {
      if (sort !== undefined || skip > 0 || end < Infinity) break;
      // A search cannot follow a view's or a join's own filter, and says so when it is left to run.
      if (part.kind === 'match' && filters.length > 0 && (nearOf(part.filter.root) || hasText(part.filter.root))) break;
      if (part.kind === 'match') filters.push(part.filter);
      // Only the stage itself keeps to a memory limit.
      else if (!context.host.allowDiskUse) break;
      else [sort, end] = [part.sort, part.limit ?? Infinity];
    } else if (part.kind === 'limit') end = Math.min(end, skip + part.count);
    else if (skip + part.count < end) skip += part.count;
    else break;
  }
  const all = filters.length === 0 ? Doc.EMPTY : Doc.of({ $and: filters.map(({ spec }) => spec) });
  const filter = filters.length === 1 ? filters[0] : compileFilter(all, context, { text: true });
  return { filter, sort, skip, limit: end === Infinity ? undefined : end - skip };
}

/** Setting up a query costs about as much as reading this many documents. */
const COST_OF_A_QUERY = 50;

function prober(query: Pick<Query, 'collection' | 'context' | 'stats'>): PipelineSource['probe'] {
  // A hash table would hide that the join has no index.
  let budget = query.stats.requiresIndexes ? Infinity : (query.collection?.count ?? 0);
  function* run(filter: Filter): Stream {
    const before = query.stats.docsExamined;
    yield* planQuery({ ...query, filter }).run();
    budget -= query.stats.docsExamined - before;
  }
  return (filter) => ((budget -= COST_OF_A_QUERY) > 0 ? run(filter) : undefined);
}

/** For a stage that reads another namespace. A view's stages come before its own. */
export function openCollectionOrView(operation: Operation, outer: PipelineContext): StoredSource {
  const { namespace, specs } = resolveView(operation.catalog, outer) ?? { namespace: outer.namespace, specs: [] };
  const context = { ...outer, namespace };
  const source = openSource(operation, context);
  if (specs.length === 0) return source;
  const { stages } = compilePipeline(specs, context);
  return { probe: () => undefined, plan: (written, hint) => source.plan([...stages, ...written], hint) };
}

/** Opens `context.namespace`, which is not a view. */
export function openSource(operation: Operation, context: PipelineContext): StoredSource {
  const { db, collection: name } = context.namespace;
  const collection = name === undefined ? undefined : operation.catalog.collection(Namespace.checked(db, name));
  const reading = { collection, context, stats: operation.stats, caches: operation.engine.planCaches };
  return {
    probe: prober(reading),
    plan(written, hint) {
      const stages = optimize(written);
      const wantsIndexKey = written.some((stage) => stage.readsIndexKey);
      const query = stages[0]?.source
        ? undefined
        : planQuery({ ...takeQuery(stages, context), ...reading, hint, wantsIndexKey });
      return { query, stages, run: () => runStages(stages, query?.run() ?? []) };
    },
  };
}
