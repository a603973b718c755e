// Reads at an earlier time. Writes keep no versions for them: a fork of the catalog is wound back through the change log.
import { Code, Doc, ServerError, compareValues, fail, formatValue } from '../values/index.ts';
import type { Timestamp } from '../values/index.ts';
import type { Catalog } from './catalog.ts';
import type { ChangeLog } from './change-log.ts';
import { applyChange } from './change.ts';
import type { Change } from './change.ts';

function tooOld(time: Timestamp): never {
  return fail(Code.SnapshotTooOld, `Read timestamp ${formatValue(time)} is older than the oldest available timestamp.`);
}

/** Returns whether it could. A change to a collection outside the catalog, such as one that `$out` is filling, needs no undoing. */
function undo(change: Change, catalog: Catalog): boolean {
  const collection = catalog.collection(change.kind === 'rename' ? change.to! : change.namespace);
  if (change.kind === 'document') {
    if (collection?.uuid === change.uuid) applyChange(collection, change.recordId, change.after, change.before);
    return true;
  }
  if (collection !== undefined && (change.kind === 'create' || change.kind === 'rename')) catalog.remove(collection);
  if (collection !== undefined && change.kind === 'rename') catalog.add(collection.fork(change.namespace, change.uuid));
  if (change.kind === 'createIndexes') {
    for (const spec of change.description!.get('indexes') as Doc[]) collection?.removeIndex(spec.get('name') as string);
  }
  if (change.dropped !== undefined) catalog.add(change.dropped.fork());
  const removedData = change.kind === 'drop' || change.description?.has('dropTarget');
  return change.dropped !== undefined || !removedData;
}

/** A copy of the catalog as it was at `time`. */
export function catalogAt(live: Catalog, log: ChangeLog, time: Timestamp): Catalog {
  log.retain();
  if (compareValues(time, log.lostUpTo ?? log.beganAt) < 0) tooOld(time);
  if (log.replacedAt !== undefined && compareValues(time, log.replacedAt) < 0) tooOld(time);
  const catalog = live.fork();
  for (let position = log.end - 1; position >= log.start; position--) {
    const entry = log.at(position)!;
    if (compareValues(entry.time, time) <= 0) break;
    try {
      if (!undo(entry.change, catalog)) tooOld(time);
    } catch (error) {
      if (!(error instanceof ServerError) || error.code !== Code.DuplicateKey) throw error;
      fail(Code.SnapshotUnavailable, 'An index has become unique since the time of the snapshot');
    }
  }
  return catalog;
}
