import { Timestamp } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import type { Runtime } from '../context.ts';

/** Inserts and replacements turn a top-level `Timestamp(0, 0)` into the current one. */
export function fillEmptyTimestamps(doc: Doc, runtime: Runtime): Doc {
  let filled = doc;
  for (let i = 0; i < doc.size; i++) {
    const value = doc.valueAt(i);
    if (value instanceof Timestamp && value.seconds === 0 && value.increment === 0 && doc.keys[i] !== '_id') {
      filled = filled.withValueAt(i, runtime.nextTimestamp());
    }
  }
  return filled;
}
