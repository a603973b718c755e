import { Doc, narrowestInteger } from '../values/index.ts';
import type { MaybeValue } from '../values/index.ts';
import type { Execution, PlanNode } from './nodes/node.ts';

/** The steps that a node took: one for each key, document or input that it looked at, and one to find its end. */
export function worksOf(node: PlanNode<unknown>, execution: Execution): number {
  const { returned, keysExamined, docsExamined, exhausted } = execution.countsOf(node);
  const below = (node.inputs ?? []).reduce((sum, input) => sum + worksOf(input, execution), 0);
  return Math.max(below, Math.max(returned, keysExamined, docsExamined) + Number(exhausted));
}

/** The counts that every stage shows. Nothing here yields a lock, or times single stages. */
export function progressFields(returned: number, works: number, exhausted: boolean): Record<string, MaybeValue> {
  return {
    nReturned: narrowestInteger(returned),
    works: narrowestInteger(works),
    advanced: narrowestInteger(returned),
    needTime: narrowestInteger(works - returned - Number(exhausted)),
    isEOF: Number(exhausted),
  };
}

/** A plan's stages as `explain` shows them; with an execution, also what each did. */
export function describePlan(node: PlanNode<unknown>, execution?: Execution): Doc {
  const inputs = node.inputs?.map((input) => describePlan(input, execution));
  const counts = execution?.countsOf(node);
  const { filter, ...details } = node.details?.() ?? {};
  return Doc.of({
    stage: node.stage,
    filter,
    ...(counts && progressFields(counts.returned, worksOf(node, execution!), counts.exhausted)),
    ...details,
    ...(counts && Object.fromEntries((node.measures ?? []).map((name) => [name, narrowestInteger(counts[name])]))),
    ...(inputs?.length === 1 ? { inputStage: inputs[0] } : { inputStages: inputs }),
  });
}
