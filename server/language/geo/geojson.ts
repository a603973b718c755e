// Reads GeoJSON, by MongoDB's rules of what is valid.
import { Doc, formatValue, isArray } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { Chain } from './chain.ts';
import { onSphere, readPair } from './coordinates.ts';
import { invalid } from './geometry.ts';
import type { Geometry, Part, Point } from './geometry.ts';
import { checkPairCount } from './limits.ts';
import { Polygon } from './polygon.ts';
import { Ring } from './ring.ts';
import { same } from './vector.ts';
import type { Vector } from './vector.ts';

const STRICT_WINDING_CRS = 'urn:x-mongodb:crs:strictwinding:EPSG:4326';
const DEFAULT_CRS: readonly Value[] = ['EPSG:4326', 'urn:ogc:def:crs:OGC:1.3:CRS84'];

function hasStrictWinding(shape: Doc): boolean {
  const crs = shape.get('crs');
  if (crs === undefined) return false;
  if (!(crs instanceof Doc) || crs.get('type') !== 'name') invalid('GeoJSON CRS must be an object of type "name"');
  const properties = crs.get('properties');
  const name = properties instanceof Doc ? properties.get('name') : undefined;
  if (name === STRICT_WINDING_CRS) return true;
  return DEFAULT_CRS.includes(name ?? null) ? false : invalid(`Unknown CRS name: ${formatValue(name)}`);
}

function refuseStrictWinding(shape: Doc): void {
  if (hasStrictWinding(shape)) invalid('Strict winding order is only supported by polygon');
}

function listOf(value: MaybeValue, what: string): readonly Value[] {
  if (!isArray(value)) return invalid(`${what} must be an array`);
  return value.length > 0 ? value : invalid(`${what} must have at least 1 element`);
}

const position = (value: MaybeValue): Point => onSphere(readPair(value, 'allowed'));

/** Unlike that of a lone point, it cannot be a document. */
const listedPosition = (value: Value): Point => position(listOf(value, 'GeoJSON coordinates'));

function verticesOf(value: MaybeValue): Vector[] {
  return listOf(value, 'GeoJSON coordinates')
    .map((item) => listedPosition(item).place)
    .filter((vertex, i, all) => i === 0 || !same(vertex, all[i - 1]));
}

function line(value: MaybeValue): Chain {
  const vertices = verticesOf(value);
  if (vertices.length < 2) invalid(`GeoJSON LineString must have at least 2 vertices: ${formatValue(value)}`);
  return new Chain(vertices);
}

function ring(value: Value, strictWinding: boolean): Ring {
  const vertices = verticesOf(value);
  const refuse = (problem: string): never => invalid(`Loop ${problem}: ${formatValue(value)}`);
  if (!same(vertices[0], vertices.at(-1)!)) refuse('is not closed, first vertex does not equal last vertex');
  if (vertices.length < 4) refuse('must have at least 3 different vertices');
  if (new Set(vertices.map(String)).size < vertices.length - 1) refuse('is not valid, it has duplicate vertices');
  const made = strictWinding ? new Ring(vertices) : Ring.smaller(vertices);
  return made.crossesItself() ? refuse('is not valid, its edges cross') : made;
}

function checkHoles({ shell, holes, rings }: Polygon): void {
  const edges = rings.flatMap(({ vertices }) =>
    vertices.slice(1).map((vertex, i) => [String(vertex), String(vertices[i])].sort().join(' ')),
  );
  if (new Set(edges).size < edges.length) invalid("Polygon isn't valid: two loops share an edge");
  const corners = new Set(shell.vertices.map(String));
  for (const hole of holes) {
    if (!shell.encloses(hole)) invalid('Secondary loops not contained by first exterior loop - they must be holes');
    const shared = hole.vertices.filter((vertex, i) => i > 0 && corners.has(String(vertex)));
    if (shared.length > 1) invalid('A hole may share at most one vertex with the exterior loop');
  }
  // In this order, each hole need only be compared with the next few.
  const extent = ({ bounds }: Ring, side: number): number => bounds.center[0] + side * bounds.reach;
  const sorted = holes.toSorted((a, b) => extent(a, -1) - extent(b, -1));
  let pairs = 0;
  sorted.forEach((hole, i) => {
    for (let k = i + 1; k < sorted.length && extent(sorted[k], -1) <= extent(hole, 1); k++) {
      checkPairCount(++pairs);
      if (hole.overlaps(sorted[k])) invalid("Polygon isn't valid: its holes overlap");
    }
  });
}

function polygon(value: MaybeValue, strictWinding = false): Polygon {
  const [shell, ...holes] = listOf(value, 'Polygon coordinates').map((item) => ring(item, strictWinding));
  const made = new Polygon(shell, holes, strictWinding);
  if (holes.length === 0) return made;
  if (strictWinding) invalid('Only one simple loop is allowed in a big polygon');
  checkHoles(made);
  return made;
}

const PARTS_BY_TYPE = new Map<MaybeValue, (coordinates: MaybeValue) => Part[]>([
  ['Point', (value) => [position(value)]],
  ['LineString', (value) => [line(value)]],
  ['MultiPoint', (value) => listOf(value, 'MultiPoint coordinates').map(listedPosition)],
  ['MultiLineString', (value) => listOf(value, 'MultiLineString coordinates').map(line)],
  ['MultiPolygon', (value) => listOf(value, 'MultiPolygon coordinates').map((item) => polygon(item))],
]);

function memberParts(member: Value): readonly Part[] {
  if (!(member instanceof Doc)) return invalid('Each of "geometries" must be an object');
  if (member.get('type') === 'GeometryCollection') invalid('GeometryCollections cannot be nested');
  refuseStrictWinding(member);
  return readGeoJson(member).parts;
}

export function readGeoJson(shape: Doc): Geometry {
  const type = shape.get('type');
  if (type === 'GeometryCollection') {
    return { type, parts: listOf(shape.get('geometries'), 'GeometryCollection geometries').flatMap(memberParts) };
  }
  if (type === 'Polygon') return { type, parts: [polygon(shape.get('coordinates'), hasStrictWinding(shape))] };
  const partsOf = PARTS_BY_TYPE.get(type) ?? invalid(`unknown GeoJSON type: ${formatValue(shape)}`);
  refuseStrictWinding(shape);
  return { type: type as string, parts: partsOf(shape.get('coordinates')) };
}

/** Where only a point can stand, its `type` may be left out. */
export function readGeoJsonPoint(shape: Doc): Point {
  if (shape.has('type') && shape.get('type') !== 'Point') invalid(`Expected a GeoJSON Point: ${formatValue(shape)}`);
  refuseStrictWinding(shape);
  return position(shape.get('coordinates'));
}
