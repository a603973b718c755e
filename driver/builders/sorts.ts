import { entriesOf, orderedDocument } from '../operations/arguments.ts';

/** A `Map` only if an object would move a field that is named like an integer out of its place. */
export type SortDocument = Record<string, 1 | -1 | { $meta: string }>;

/** Builds sorts, as plain documents that any driver takes. */
export const Sorts = Object.freeze({
  ascending: (...fields: string[]): SortDocument => orderedDocument(fields.map((field) => [field, 1])),
  descending: (...fields: string[]): SortDocument => orderedDocument(fields.map((field) => [field, -1])),
  /** The best matches of a text search first. */
  metaTextScore: (field: string): SortDocument => ({ [field]: { $meta: 'textScore' } }),
  /** By the first sort, then by the next among equals. */
  orderBy: (...sorts: SortDocument[]): SortDocument => orderedDocument(sorts.flatMap(entriesOf)),
});
