import type { Document } from 'bson';

const each = (fields: string[], value: number): Document => Object.fromEntries(fields.map((field) => [field, value]));

/** Builds projections, as plain documents that any driver takes. */
export const Projections = Object.freeze({
  include: (...fields: string[]): Document => each(fields, 1),
  exclude: (...fields: string[]): Document => each(fields, 0),
  excludeId: (): Document => ({ _id: 0 }),
  computed: (field: string, expression: unknown): Document => ({ [field]: expression }),
  /** The first item of an array that matches `filter`, or with none, the first that matched the query. */
  elemMatch: (field: string, filter?: Document): Document =>
    filter ? { [field]: { $elemMatch: filter } } : { [`${field}.$`]: 1 },
  /** `slice(field, limit)` or `slice(field, skip, limit)`. A negative first number counts from the end. */
  slice: (field: string, first: number, limit?: number): Document => ({
    [field]: { $slice: limit === undefined ? first : [first, limit] },
  }),
  meta: (field: string, keyword: string): Document => ({ [field]: { $meta: keyword } }),
  metaTextScore: (field: string): Document => ({ [field]: { $meta: 'textScore' } }),
  /** Merges projections into one. For a field named twice, the last counts. */
  fields: (...projections: Document[]): Document => Object.fromEntries(projections.flatMap(Object.entries)),
});
