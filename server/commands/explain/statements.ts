// The stages that `find`, `count` and the writes put on top of their plans.
import { lengthOf } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import { describePlan, progressFields, worksOf } from '../../planner/describe-plan.ts';
import type { Execution, PlanNode } from '../../planner/nodes/node.ts';
import { nodesOf } from '../../planner/nodes/node.ts';
import { planQuery } from '../../planner/plan.ts';
import type { Query } from '../../planner/plan.ts';
import { Doc, isNumeric, narrowestInteger } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { storedCount } from '../crud/count.ts';
import type { PlannedFind } from '../crud/find.ts';
import type { PlannedWrite, StatementResult } from '../crud/statements.ts';
import type { Explained } from './report.ts';

type Fields = Readonly<Record<string, MaybeValue>>;
type Statement = Omit<Explained, 'namespace'>;

function stageAbove(
  stage: string,
  input: PlanNode<unknown>,
  execution: Execution | undefined,
  returned: number,
  fields: Fields,
): Doc {
  const progress = execution && progressFields(returned, Math.max(returned + 1, worksOf(input, execution)), true);
  return Doc.of({ stage, ...progress, ...fields, inputStage: describePlan(input, execution) });
}

function projectionStage({ projection, wantsIndexKey }: Query, root: PlanNode, returnKey: boolean): string | undefined {
  if (returnKey) return 'RETURN_KEY';
  if (!projection?.size || root.stage === 'EOF' || nodesOf(root).some(({ stage }) => stage === 'PROJECTION_COVERED'))
    return undefined;
  const plain = projection
    .entries()
    .every(([path, value]) => !path.includes('.') && (isNumeric(value) || typeof value === 'boolean'));
  return plain && !wantsIndexKey ? 'PROJECTION_SIMPLE' : 'PROJECTION_DEFAULT';
}

export function explainFind({ query, plan, run }: PlannedFind, returnKey = false): Statement {
  return {
    plan,
    run: () => lengthOf(run()),
    describe(root, execution) {
      const stage = projectionStage(query, root, returnKey);
      if (stage === undefined) return describePlan(root, execution);
      const returned = execution?.countsOf(root).returned ?? 0;
      return stageAbove(stage, root, execution, returned, { transformBy: returnKey ? undefined : query.projection });
    },
  };
}

export function explainQuery(query: Query): Statement {
  const plan = planQuery(query);
  return { plan, run: () => lengthOf(plan.run()) };
}

/** The count itself skips and limits, and reads no field. */
const PART_OF_COUNT: ReadonlySet<string> = new Set(['SKIP', 'LIMIT', 'PROJECTION_COVERED']);

export function explainCount(query: Query): Statement {
  const plan = planQuery(query);
  const known = query.collection && storedCount(query);
  let counted = 0;
  return {
    plan,
    *run() {
      counted = known ?? (yield* lengthOf(plan.run()));
      return 0;
    },
    describe(root, execution) {
      const input = nodesOf(root).find(({ stage }) => !PART_OF_COUNT.has(stage))!;
      const available = known === undefined ? execution?.countsOf(input).returned : query.collection!.count;
      const fields = execution && {
        nCounted: narrowestInteger(counted),
        nSkipped: narrowestInteger(Math.min(query.skip ?? 0, available!)),
      };
      if (known === undefined) return stageAbove('COUNT', input, execution, 0, { ...fields });
      return Doc.of({ stage: 'RECORD_STORE_FAST_COUNT', ...(execution && progressFields(0, 1, true)), ...fields });
    },
  };
}

/** @param returns the command gives back the document that it reached */
export function explainWrite(
  kind: 'UPDATE' | 'DELETE',
  { query, plan, run }: PlannedWrite,
  returns = false,
): Statement {
  let result: StatementResult = { n: 0 };
  const returned = (): number => (returns && result.before !== undefined ? 1 : 0);
  const outcome = (): Fields => {
    if (kind === 'DELETE') return { nWouldDelete: result.n };
    const upserts = Number(result.upsertedId !== undefined);
    return { nMatched: result.n - upserts, nWouldModify: result.nModified ?? 0, nWouldUpsert: upserts };
  };
  return {
    plan,
    *run(): Work<number> {
      result = yield* run();
      return returned();
    },
    describe(root, execution) {
      const fields = execution ? outcome() : {};
      if (root.stage === 'EXPRESS_IXSCAN') {
        return Object.entries({ stage: `EXPRESS_${kind}`, ...fields }).reduce(
          (doc, [name, value]) => doc.with(name, value),
          describePlan(root, execution),
        );
      }
      const stage = kind === 'DELETE' && query.limit === undefined ? 'BATCHED_DELETE' : kind;
      return stageAbove(stage, root.stage === 'LIMIT' ? root.inputs![0] : root, execution, returned(), fields);
    },
  };
}
