// The operands of `$near` and `$nearSphere`, and the distances that they sort by.
import { Code, Doc, fail, formatValue, isArray, isNumeric, toNumber } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { leadingPair, membersOf, onSphere, readPair } from './coordinates.ts';
import { readGeoJsonPoint } from './geojson.ts';
import { InvalidGeometry, Point, attempt, invalid, pointOf } from './geometry.ts';
import type { Geometry } from './geometry.ts';
import { flatDistance } from './plane.ts';
import { distanceTo } from './relations.ts';
import { geometryIn, isGeoJsonLike } from './stored.ts';
import { EARTH_RADIUS, angle } from './vector.ts';

const MIN_NOT_A_NUMBER = 16893;
const MIN_NEGATIVE = 16894;
const MAX_NOT_A_NUMBER = 16895;
const MAX_NEGATIVE = 16896;
const THIRD_COORDINATE_NEGATIVE = 18522;
const UNKNOWN_ARGUMENT = 34413;

export const NEAR_OPERATORS: readonly string[] = ['$near', '$nearSphere', '$geoNear'];
/** What `$meta` can read of the documents that they find. */
export const NEAR_METADATA: readonly string[] = ['geoNearDistance', 'geoNearPoint'];

export interface Near {
  readonly center: Point;
  /** Metres go with a GeoJSON point, radians with a legacy pair on the sphere. */
  readonly unit: 'flat' | 'radians' | 'metres';
  readonly min: number;
  readonly max: number;
}

function distanceIn(spec: Doc, name: string, notNumber: number, negative: number): number | undefined {
  const value = spec.get(name);
  if (value === undefined) return undefined;
  if (!isNumeric(value)) fail(notNumber, `${name} must be a number`);
  return toNumber(value) >= 0 ? toNumber(value) : fail(negative, `${name} must be non-negative`);
}

const readCenter = (value: Value): Point => (isGeoJsonLike(value) ? readGeoJsonPoint(value) : readPair(value));

/** `{ $near: point, $maxDistance: d }`; nothing if the operand is not a point. */
function readSiblingForm(condition: Doc): Near | undefined {
  const name = condition.keys.findLast((key) => NEAR_OPERATORS.includes(key))!;
  const operand = condition.get(name)!;
  const members = membersOf(operand);
  if (members === undefined) return undefined;
  const stranger = condition.keys.find(
    (key) => ![...NEAR_OPERATORS, '$minDistance', '$maxDistance', '$uniqueDocs'].includes(key),
  );
  if (stranger !== undefined) fail(UNKNOWN_ARGUMENT, `invalid argument in geo near query: ${stranger}`);
  const min = distanceIn(condition, '$minDistance', MIN_NOT_A_NUMBER, MIN_NEGATIVE) ?? 0;
  let max = distanceIn(condition, '$maxDistance', MAX_NOT_A_NUMBER, MAX_NEGATIVE);
  let center: Point | InvalidGeometry | undefined;
  if (members.length === 3 && members.every(isNumeric)) {
    center = leadingPair(members);
    if (!(toNumber(members[2]) >= 0)) fail(THIRD_COORDINATE_NEGATIVE, 'max distance must be non-negative');
    max ??= toNumber(members[2]);
  } else {
    center = attempt(() => readCenter(operand));
  }
  if (!(center instanceof Point)) return undefined;
  max ??= Infinity;
  if (isGeoJsonLike(operand)) return { center, unit: 'metres', min, max };
  return name === '$nearSphere'
    ? { center: onSphere(center), unit: 'radians', min, max }
    : { center, unit: 'flat', min, max };
}

/** `{ $near: { $geometry: point, $maxDistance: d } }`. */
function readNestedForm(condition: Doc): Near {
  const operand = condition.valueAt(0);
  if (condition.size > 1) invalid(`geo near accepts just one argument when querying for a GeoJSON point`);
  if (!(operand instanceof Doc)) return invalid(`invalid point in geo near query: ${formatValue(operand)}`);
  const stranger = operand.keys.find((key) => !['$geometry', '$minDistance', '$maxDistance'].includes(key));
  if (stranger !== undefined) invalid(`invalid argument in geo near query: ${stranger}`);
  const geometry = operand.get('$geometry');
  if (!isGeoJsonLike(geometry)) return invalid('$geometry is required for geo near query, and must be a GeoJSON point');
  const [min = 0, max = Infinity] = ['$minDistance', '$maxDistance'].map((name) => {
    const distance = distanceIn(operand, name, Code.BadValue, Code.BadValue);
    return distance === Infinity ? invalid(`${name} must be finite`) : distance;
  });
  return { center: readGeoJsonPoint(geometry), unit: 'metres', min, max };
}

/** Reads a document that starts with one of the operators. */
export function readNear(condition: Doc): Near {
  return readSiblingForm(condition) ?? readNestedForm(condition);
}

/** What one of the query's units is in the measure of `closestOf`: metres on the sphere. */
export const scaleOf = ({ unit }: Near): number => (unit === 'radians' ? EARTH_RADIUS : 1);

function distanceFrom({ center, unit }: Near, geometry: Geometry, rough: boolean): number {
  if (unit === 'flat') {
    const point = pointOf(geometry);
    return point === undefined ? Infinity : flatDistance(center, point);
  }
  let least = Infinity;
  for (const part of geometry.parts) {
    if (part instanceof Point && !part.isOnSphere) continue;
    least = Math.min(
      least,
      rough && part instanceof Point ? angle(center.place, part.roughPlace) : distanceTo(part, center.place),
    );
  }
  return least * EARTH_RADIUS;
}

export interface Location {
  readonly distance: number;
  /** As it is stored. */
  readonly value: Value;
}

/**
 * The closest geometry among these values, each of which may also be a list of geometries.
 * @param rough much quicker, but the last digits of the distance may be wrong
 */
export function closestOf(near: Near, values: readonly MaybeValue[], rough = false): Location | undefined {
  let closest: Location | undefined;
  const consider = (value: MaybeValue): boolean => {
    const geometry = geometryIn(value);
    const distance = geometry === undefined ? Infinity : distanceFrom(near, geometry, rough);
    if (distance < (closest?.distance ?? Infinity)) closest = { distance, value: value! };
    return geometry !== undefined;
  };
  for (const value of values) {
    if (!consider(value) && isArray(value)) value.forEach(consider);
  }
  return closest;
}
