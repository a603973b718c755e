// The operands of `$geoWithin` and `$geoIntersects`.
import { Doc, formatValue } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { membersOf, onSphere, readPair } from './coordinates.ts';
import { readGeoJson } from './geojson.ts';
import { PAIR, Point, invalid, pointOf } from './geometry.ts';
import type { Geometry, Part } from './geometry.ts';
import { checkPairCount } from './limits.ts';
import { readBox, readCenterAndRadius, readCircle, readOutline } from './plane.ts';
import type { Box, FlatShape } from './plane.ts';
import { Polygon } from './polygon.ts';
import { capContains, contains, intersect } from './relations.ts';
import { geometryIn, isGeoJsonLike } from './stored.ts';
import type { Cap } from './vector.ts';

/** A condition on stored geometry, with the bounds in which an index can look for it. */
export interface Region {
  readonly test: (value: MaybeValue) => boolean;
  /** For a shape on the plane. */
  readonly box?: Box;
  /** For a shape on the sphere. */
  readonly caps?: readonly Cap[];
  /** For `$centerSphere`, which a `2d` index can serve too. */
  readonly circle?: readonly [center: Point, radius: number];
}

const FLAT_SHAPES: ReadonlyMap<string, (members: readonly Value[]) => FlatShape> = new Map([
  ['$box', readBox],
  ['$center', readCircle],
  ['$polygon', readOutline],
]);

function flatRegion({ box, holds }: FlatShape): Region {
  return {
    box,
    test(value) {
      const geometry = geometryIn(value);
      const point = geometry && pointOf(geometry);
      return point !== undefined && holds(point);
    },
  };
}

/** @param size how many parts the query's own shape has */
function sphericalTest(quantifier: 'some' | 'every', size: number, passes: (part: Part) => boolean): Region['test'] {
  const test = (part: Part): boolean => (!(part instanceof Point) || part.isOnSphere) && passes(part);
  return (value) => {
    const parts = geometryIn(value)?.parts;
    if (parts === undefined) return false;
    checkPairCount(parts.length * size);
    return parts[quantifier](test);
  };
}

function capRegion(members: readonly Value[]): Region {
  const circle = readCenterAndRadius(members);
  const cap = { center: onSphere(circle[0]).place, radius: circle[1] };
  return { circle, caps: [cap], test: sphericalTest('every', 1, (part) => capContains(cap, part)) };
}

function geometryRegion({ parts }: Geometry, within: boolean): Region {
  const caps = parts.map(({ cap }) => cap);
  if (!within)
    return {
      caps,
      test: sphericalTest('some', parts.length, (stored) => parts.some((part) => intersect(part, stored))),
    };
  const polygons = parts.filter((part) => part instanceof Polygon);
  if (polygons.length === 0) invalid('$within not supported with provided geometry');
  return {
    caps,
    test: sphericalTest('every', parts.length, (stored) => polygons.some((polygon) => contains(polygon, stored))),
  };
}

function readShape(name: string, value: Value, within: boolean): Region {
  const members = membersOf(value) ?? invalid(`unknown geo specifier: ${name}: ${formatValue(value)}`);
  if (name === '$geometry') {
    const geometry = isGeoJsonLike(value) ? readGeoJson(value) : { type: PAIR, parts: [onSphere(readPair(value))] };
    return geometryRegion(geometry, within);
  }
  const readFlat = FLAT_SHAPES.get(name);
  if (readFlat === undefined && name !== '$centerSphere') invalid(`unknown geo specifier: ${name}`);
  if (readFlat === undefined) {
    const region = capRegion(members);
    // MongoDB accepts a circle in `$geoIntersects`, and finds nothing that intersects it.
    return within ? region : { test: () => false };
  }
  return within
    ? flatRegion(readFlat(members))
    : invalid(`$geoIntersect not supported with provided geometry: ${name}`);
}

/** Reads `{ $geoWithin: … }` or `{ $geoIntersects: … }`, which can have no other operator beside it. */
export function readRegion(condition: Doc): Region {
  if (condition.size > 1) invalid(`can't parse extra field: ${condition.keys[1]}`);
  const operand = condition.valueAt(0);
  if (!(operand instanceof Doc)) return invalid('geometry must be an object');
  const shapes = operand.without('$uniqueDocs').entries();
  if (shapes.length !== 1) invalid(`geo query needs exactly one geometry: ${formatValue(condition)}`);
  return readShape(...shapes[0], condition.keys[0] !== '$geoIntersects');
}
