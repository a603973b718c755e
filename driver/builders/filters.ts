import type { BSONRegExp, Code, Document } from 'bson';
import { firstFieldOf } from '../operations/arguments.ts';
import type { BitwiseFilter, RootFilterOperators } from '../types/schema.ts';
import { type Literal, type On, on, type OnField, onField } from './on.ts';

/** A builder of `{ field: { $operator: operand } }` whose operand has a fixed type. */
function taking<Operand>() {
  return <Operator extends string>(operator: Operator) =>
    <Field extends string>(field: Field, operand: Operand) =>
      onField(field, on(operator, operand));
}

/** The same, where the operand is of the field's own type. */
function comparing<Operator extends string>(operator: Operator) {
  return <Field extends string, Value extends Literal>(field: Field, value: Value) =>
    onField(field, on(operator, value));
}

function listing<Operator extends string>(operator: Operator) {
  return <Field extends string, Value extends Literal>(field: Field, values: Iterable<Value>) =>
    onField(field, on(operator, [...values]));
}

function joining<Operator extends string>(operator: Operator) {
  return <Clauses extends Document[]>(...filters: Clauses) => on(operator, filters);
}

/** Whether the server would read a value as a pattern or as operators, and not as something to equal. */
function isAmbiguous(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (Object.prototype.toString.call(value) === '[object RegExp]') return true;
  return (value as Document)._bsontype === 'BSONRegExp' || firstFieldOf(value)?.startsWith('$') === true;
}

export interface Distances {
  $maxDistance?: number;
  $minDistance?: number;
}

type Point = readonly [x: number, y: number];

/** Builds query filters, as plain documents that any driver takes. */
export const Filters = Object.freeze({
  /** Matches every document. */
  empty: (): Record<never, never> => ({}),

  /** The value is only ever compared, even if it looks like an operator, so untrusted input is safe here. */
  eq<Field extends string, Value extends Literal>(field: Field, value: Value): OnField<Field, Value | { $eq: Value }> {
    return onField(field, isAmbiguous(value) ? { $eq: value } : value);
  },
  ne: comparing('$ne'),
  gt: comparing('$gt'),
  gte: comparing('$gte'),
  lt: comparing('$lt'),
  lte: comparing('$lte'),
  in: listing('$in'),
  nin: listing('$nin'),

  and: joining('$and'),
  or: joining('$or'),
  nor: joining('$nor'),
  /** Matches exactly the documents that `filter` does not. */
  not: <Clause extends Document>(filter: Clause) => ({ $nor: [filter] }),

  exists: <Field extends string>(field: Field, exists = true) => onField(field, { $exists: exists }),
  type: taking<string | number | readonly (string | number)[]>()('$type'),
  mod: <Field extends string>(field: Field, divisor: number, remainder: number) =>
    onField(field, { $mod: [divisor, remainder] as [number, number] }),
  regex: <Field extends string>(field: Field, pattern: string | RegExp | BSONRegExp, options?: string) =>
    onField(field, { $regex: pattern, ...(options && { $options: options }) }),

  all: listing('$all'),
  elemMatch: taking<Document>()('$elemMatch'),
  size: taking<number>()('$size'),

  bitsAllClear: taking<BitwiseFilter>()('$bitsAllClear'),
  bitsAllSet: taking<BitwiseFilter>()('$bitsAllSet'),
  bitsAnyClear: taking<BitwiseFilter>()('$bitsAnyClear'),
  bitsAnySet: taking<BitwiseFilter>()('$bitsAnySet'),

  expr: (expression: unknown) => ({ $expr: expression }),
  jsonSchema: (schema: Document) => ({ $jsonSchema: schema }),
  /** JavaScript for the server to run. Never build it from untrusted text. */
  where: (code: string | Code) => ({ $where: code }),
  text: (search: string, options?: Omit<NonNullable<RootFilterOperators<Document>['$text']>, '$search'>) => ({
    $text: { $search: search, ...options },
  }),

  /** `geometry` is GeoJSON, here and in `geoIntersects`, `near` and `nearSphere`. */
  geoWithin: <Field extends string>(field: Field, geometry: Document) =>
    onField(field, { $geoWithin: { $geometry: geometry } }),
  geoWithinBox: <Field extends string>(field: Field, lowerLeft: Point, upperRight: Point) =>
    onField(field, { $geoWithin: { $box: [lowerLeft, upperRight] } }),
  geoWithinPolygon: <Field extends string>(field: Field, points: readonly Point[]) =>
    onField(field, { $geoWithin: { $polygon: points } }),
  geoWithinCenter: <Field extends string>(field: Field, center: Point, radius: number) =>
    onField(field, { $geoWithin: { $center: [center, radius] } }),
  geoWithinCenterSphere: <Field extends string>(field: Field, center: Point, radians: number) =>
    onField(field, { $geoWithin: { $centerSphere: [center, radians] } }),
  geoIntersects: <Field extends string>(field: Field, geometry: Document) =>
    onField(field, { $geoIntersects: { $geometry: geometry } }),
  near: <Field extends string>(field: Field, point: Document | Point, distances?: Distances) =>
    onField(field, nearness('$near', point, distances)),
  nearSphere: <Field extends string>(field: Field, point: Document | Point, distances?: Distances) =>
    onField(field, nearness('$nearSphere', point, distances)),
});

/** The distances go inside the operator for GeoJSON, and beside it for a legacy pair. */
function nearness<Operator extends string>(
  operator: Operator,
  point: Document,
  distances?: Distances,
): On<Operator, Document> {
  return Array.isArray(point)
    ? { ...on(operator, point), ...distances }
    : on(operator, { $geometry: point, ...distances });
}
