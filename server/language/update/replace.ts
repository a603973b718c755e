import {
  Code,
  Doc,
  DocBuilder,
  Timestamp,
  checkIdValue,
  fail,
  formatValue,
  isArray,
  isDbRefField,
  valuesEqual,
  valuesIdentical,
} from '../../values/index.ts';
import type { Runtime } from '../context.ts';
import { refuseDollarField } from './apply.ts';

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

export function checkReplacementNames({ keys }: Doc): void {
  for (const name of keys) if (name.startsWith('$') && !isDbRefField(name)) refuseDollarField(name);
}

/**
 * What becomes of `doc`, which keeps its `_id`. As in MongoDB, only a replacement that repeats the whole
 * document, `_id` included, counts as no modification.
 */
export function replaced(doc: Doc, replacement: Doc): Doc {
  if (valuesIdentical(doc, replacement)) return doc;
  const oldId = doc.get('_id');
  const newId = replacement.get('_id');
  if (newId !== undefined) checkIdValue(newId);
  if (oldId === undefined) return replacement;
  if (isArray(oldId) && newId === undefined)
    fail(Code.NotSingleValueField, "The (immutable) field '_id' cannot be an array");
  if (newId !== undefined && !valuesEqual(oldId, newId)) {
    const altered = `the (immutable) field '_id' was found to have been altered to _id: ${formatValue(newId)}`;
    fail(Code.ImmutableField, `After applying the update, ${altered}`);
  }
  if (replacement.keys[0] === '_id') return replacement;
  return new DocBuilder()
    .add('_id', newId ?? oldId)
    .addAll(replacement.without('_id'))
    .build();
}
