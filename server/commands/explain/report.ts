// The parts of an `explain` reply.
import type * as crypto from 'node:crypto';
import { load } from '../../../driver/wire/load.ts';
import { monotonicNow } from '../../../driver/wire/timers.ts';
import { isAlwaysTrue } from '../../language/match/index.ts';
import type { Work } from '../../language/stream.ts';
import { describeFilter } from '../../planner/describe-filter.ts';
import { describePlan } from '../../planner/describe-plan.ts';
import { Execution } from '../../planner/nodes/node.ts';
import type { PlanNode } from '../../planner/nodes/node.ts';
import { indexFilterOf } from '../../planner/plan.ts';
import type { QueryPlan } from '../../planner/plan.ts';
import { shapeOf } from '../../planner/shape.ts';
import type { Trial } from '../../planner/trial.ts';
import type { Collection } from '../../storage/collection.ts';
import {
  Doc,
  DocBuilder,
  Double,
  MAX_OPERATOR_BYTES,
  ServerError,
  formatValue,
  narrowestInteger,
} from '../../values/index.ts';
import { VERSION } from '../connection/index.ts';
import type { Operation } from '../operation.ts';

export type Verbosity = 'queryPlanner' | 'executionStats' | 'allPlansExecution';

/** A command's plan, with the stage that the command itself puts on top. */
export interface Explained {
  readonly namespace: string;
  readonly plan: QueryPlan;
  /** Does all that the command would, but for writing. Gives the number of documents that it would return. */
  run(): Work<number>;
  /** The stages, if they are not just the plan's. With an execution, also what they did. */
  describe?(root: PlanNode, execution: Execution | undefined): Doc;
}

export function digest(text: string): string {
  return load<typeof crypto>('node:crypto').createHash('sha256').update(text).digest('hex').toUpperCase();
}

/** The first is the same for all queries of one shape, and the second only while the indexes are. */
export function shapeHashes(shape: string, collection: Collection | undefined): Record<string, string> {
  const planCacheShapeHash = digest(shape).slice(0, 8);
  const indexNames = collection?.indexes.map(({ definition }) => definition.name) ?? [];
  const planCacheKey = digest(JSON.stringify([shape, indexNames])).slice(0, 8);
  return { planCacheShapeHash, queryHash: planCacheShapeHash, planCacheKey };
}

function plannerSection({ namespace, plan, describe = describePlan }: Explained): Doc {
  const { query, root, trials } = plan;
  const stagesOf = (node: PlanNode): Doc =>
    new DocBuilder().add('isCached', false).addAll(describe(node, undefined)).build();
  return Doc.of({
    namespace,
    parsedQuery: isAlwaysTrue(query.filter.root) ? Doc.EMPTY : (describeFilter(query.filter.root) ?? query.filter.spec),
    collation: query.context.collator?.spec,
    indexFilterSet: indexFilterOf(query) !== undefined,
    ...shapeHashes(shapeOf(query), query.collection),
    winningPlan: stagesOf(root),
    rejectedPlans: trials.slice(1).map((trial) => stagesOf(trial.root)),
  });
}

function trialSection({ root, execution, results, score }: Trial): Doc {
  return Doc.of({
    nReturned: results,
    totalKeysExamined: execution.stats.keysExamined,
    totalDocsExamined: execution.stats.docsExamined,
    score: new Double(score),
    executionStages: describePlan(root, execution),
  });
}

async function executionSection(operation: Operation, explained: Explained, verbosity: Verbosity): Promise<Doc> {
  const { plan, describe = describePlan } = explained;
  const started = monotonicNow();
  let returned = 0;
  let failure: ServerError | undefined;
  try {
    returned = await operation.complete(explained.run());
  } catch (error) {
    // A query that fails is explained too, but not one that was stopped.
    operation.checkInterrupt();
    if (!(error instanceof ServerError)) throw error;
    failure = error;
  }
  const { keysExamined, docsExamined } = plan.query.stats;
  return Doc.of({
    executionSuccess: failure === undefined,
    errorMessage: failure?.message,
    errorCode: failure?.code,
    nReturned: narrowestInteger(returned),
    executionTimeMillis: Math.round(monotonicNow() - started),
    totalKeysExamined: narrowestInteger(keysExamined),
    totalDocsExamined: narrowestInteger(docsExamined),
    executionStages: describe(plan.root, plan.execution ?? new Execution(plan.query.stats)),
    allPlansExecution: verbosity === 'allPlansExecution' ? plan.trials.map(trialSection) : undefined,
  });
}

/** `queryPlanner`, and `executionStats` if the verbosity asks for it. */
export async function querySections(operation: Operation, explained: Explained, verbosity: Verbosity): Promise<Doc> {
  return Doc.of({
    queryPlanner: plannerSection(explained),
    executionStats: verbosity === 'queryPlanner' ? undefined : await executionSection(operation, explained, verbosity),
  });
}

const SERVER_PARAMETERS = [
  'internalQueryFacetBufferSizeBytes',
  'internalQueryFacetMaxOutputDocSizeBytes',
  'internalLookupStageIntermediateDocumentMaxSizeBytes',
  'internalDocumentSourceGroupMaxMemoryBytes',
  'internalQueryMaxBlockingSortMemoryUsageBytes',
  'internalQueryMaxAddToSetBytes',
  'internalDocumentSourceSetWindowFieldsMaxMemoryBytes',
];

/** @param shape text that is the same for commands that differ only in their constants */
export function explainReply({ request, db, client }: Operation, sections: Doc, shape: string): Doc {
  const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(client.serverAddress)!;
  return new DocBuilder()
    .add('explainVersion', '1')
    .addAll(sections)
    .add('queryShapeHash', digest(JSON.stringify([db, request.keys[0], formatValue(request.valueAt(0)), shape])))
    .add('command', request.with('$db', db))
    .add('serverInfo', Doc.of({ host, port: Number(port ?? 0), version: VERSION.join('.') }))
    .add('serverParameters', Doc.fromEntries(SERVER_PARAMETERS.map((name) => [name, MAX_OPERATOR_BYTES])))
    .build();
}
