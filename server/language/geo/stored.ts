// The geometry in a document's fields.
import { Doc, isNumeric } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { leadingPair, membersOf, onSphere, readPair } from './coordinates.ts';
import { readGeoJson } from './geojson.ts';
import { InvalidGeometry, PAIR, attempt, invalid } from './geometry.ts';
import type { Geometry } from './geometry.ts';
import { Polygon } from './polygon.ts';

/** Lines and polygons take long to check. Values are immutable, so what was read once stays true. */
const shapes = new WeakMap<Doc, Geometry | InvalidGeometry>();

/** Whether the value is to be read as GeoJSON rather than as a legacy pair. */
export function isGeoJsonLike(value: MaybeValue): value is Doc {
  return value instanceof Doc && !(value.size > 0 && isNumeric(value.valueAt(0)));
}

function readShape(shape: Doc): Geometry | InvalidGeometry {
  const known = shapes.get(shape);
  if (known !== undefined) return known;
  const read = attempt(() => {
    const geometry = readGeoJson(shape);
    const [first] = geometry.parts;
    return first instanceof Polygon && first.strictWinding
      ? invalid("can't index geometry with strict winding order")
      : geometry;
  });
  if (shape.get('type') !== 'Point') shapes.set(shape, read);
  return read;
}

/** The geometry, or why the value is none on the sphere. */
export function readStored(value: MaybeValue): Geometry | InvalidGeometry {
  return isGeoJsonLike(value)
    ? readShape(value)
    : attempt(() => ({ type: PAIR, parts: [onSphere(readPair(value, 'allowed'))] }));
}

/** The geometry, if the value is one on the sphere or on the plane. */
export function geometryIn(value: MaybeValue): Geometry | undefined {
  if (isGeoJsonLike(value)) {
    const read = value.has('type') ? readShape(value) : undefined;
    return read instanceof InvalidGeometry ? undefined : read;
  }
  const point = leadingPair(membersOf(value) ?? []);
  return point && { type: PAIR, parts: [point] };
}
