import {
  Code,
  Doc,
  DocBuilder,
  checkIdValue,
  fail,
  formatValue,
  isArray,
  isDbRefField,
  valuesEqual,
  valuesIdentical,
} from '../../values/index.ts';
import { refuseDollarField } from './apply.ts';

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
