// How the parts of geometries lie to each other on the sphere.
import { leafAt, outlineOf } from './cells.ts';
import { Chain, MARGIN } from './chain.ts';
import { Point } from './geometry.ts';
import type { Part } from './geometry.ts';
import { antipode, meeting } from './orientation.ts';
import { Polygon } from './polygon.ts';
import { Ring } from './ring.ts';
import { EXACT, angle, chord } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

const cellAround = ({ place }: Point): Ring => new Ring(outlineOf(leafAt(place)));

function inSameCell(a: Vector, b: Vector): boolean {
  const [first, second] = [leafAt(a), leafAt(b)];
  return first.face === second.face && first.i === second.i && first.j === second.j;
}

function chainsMeet(a: Chain, b: Chain): boolean {
  return a.someEdgePair(
    b,
    (i, j) => meeting(a.vertices[i], a.vertices[i + 1], b.vertices[j], b.vertices[j + 1]) !== 'apart',
  );
}

function touchesPoint(part: Part, point: Point): boolean {
  const rough = point.roughPlace;
  if (part instanceof Point) return chord(part.roughPlace, rough) < MARGIN && inSameCell(part.place, point.place);
  if (part instanceof Chain) {
    if (!part.grazes(rough)) return false;
    return part.vertices.some((vertex) => inSameCell(vertex, point.place)) || chainsMeet(part, cellAround(point));
  }
  if (!part.rings.some((ring) => ring.grazes(rough))) return part.holds(rough);
  return part.holds(point.place) || part.overlaps(new Polygon(cellAround(point)));
}

export function intersect(a: Part, b: Part): boolean {
  if (b instanceof Point) return touchesPoint(a, b);
  if (a instanceof Point) return touchesPoint(b, a);
  if (a instanceof Polygon) return b instanceof Polygon ? a.overlaps(b) : a.meetsLine(b);
  return b instanceof Polygon ? b.meetsLine(a) : chainsMeet(a, b);
}

export function contains(outer: Polygon, inner: Part): boolean {
  if (inner instanceof Point) return touchesPoint(outer, inner);
  return inner instanceof Polygon ? outer.encloses(inner) : outer.enclosesLine(inner);
}

/** In radians. */
export function distanceTo(part: Part, place: Vector): number {
  return angle(place, part instanceof Point ? part.place : part.closestTo(place), EXACT);
}

export function capContains({ center, radius }: Cap, part: Part): boolean {
  if (radius >= Math.PI) return true;
  if (!(part instanceof Point)) return distanceTo(part, antipode(center)) >= Math.PI - radius;
  const excess = angle(center, part.roughPlace) - radius;
  if (Math.abs(excess) > MARGIN) return excess < 0;
  return inSameCell(center, part.place) || distanceTo(new Polygon(cellAround(part)), center) <= radius;
}
