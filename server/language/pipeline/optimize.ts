/*
 * Moves filters, skips and limits towards the front, and lets neighbours merge. That saves work, and
 * users can see it too: as in MongoDB, a stage raises no error for a document that was dropped before it.
 */
import { readsOnlyFields } from './references.ts';
import type { Stage } from './stage.ts';
import { limiting } from './stages/slice.ts';

/** The stage as it would stand before `previous`, if it can move there. */
function movedBefore(previous: Stage, stage: Stage): Stage | undefined {
  const { query } = stage;
  if (query === undefined || query.kind === 'sort') return undefined;
  if (query.kind === 'match') {
    const keepsField = previous.keepsField?.bind(previous);
    return keepsField && readsOnlyFields(query.filter.root, keepsField) ? stage : undefined;
  }
  if (query.kind === 'limit' && previous.query?.kind === 'skip') return limiting(query.count + previous.query.count);
  return previous.transform === undefined ? undefined : stage;
}

export function optimize(stages: readonly Stage[]): Stage[] {
  const placed: Stage[] = [];
  for (let stage of stages) {
    let position = placed.length;
    for (; position > 0; position--) {
      const moved = movedBefore(placed[position - 1], stage);
      if (moved === undefined) break;
      stage = moved;
    }
    const merged = placed[position - 1]?.absorb?.(stage);
    if (merged === undefined) placed.splice(position, 0, stage);
    else placed[position - 1] = merged;
  }
  return placed;
}
