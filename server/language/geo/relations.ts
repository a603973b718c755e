// How the parts of geometries lie to each other on the sphere.
import { cellHolds, leafAt, outlineOf } from './cells.ts';
import { Chain, MARGIN } from './chain.ts';
import { Point } from './geometry.ts';
import type { Part } from './geometry.ts';
import { antipode } from './orientation.ts';
import { Polygon } from './polygon.ts';
import { Ring } from './ring.ts';
import { EXACT, angle, chord } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

const cellAround = ({ place }: Point): Ring => new Ring(outlineOf(leafAt(place)));

function inSameCell(a: Vector, b: Vector): boolean {
  const [first, second] = [leafAt(a), leafAt(b)];
  return first.face === second.face && first.i === second.i && first.j === second.j;
}

const isAtBoundary = ({ rings }: Polygon, { roughPlace }: Point): boolean =>
  rings.some((ring) => ring.grazes(roughPlace));

function touchesPoint(part: Part, point: Point): boolean {
  const rough = point.roughPlace;
  if (part instanceof Point) return chord(part.roughPlace, rough) < MARGIN && inSameCell(part.place, point.place);
  if (part instanceof Chain) {
    if (!part.grazes(rough)) return false;
    const cell = leafAt(point.place);
    return part.vertices.some((vertex) => cellHolds(cell, vertex)) || part.meets(cellAround(point));
  }
  return isAtBoundary(part, point) ? part.overlaps(new Polygon(cellAround(point))) : part.holds(rough);
}

export function intersect(a: Part, b: Part): boolean {
  if (b instanceof Point) return touchesPoint(a, b);
  if (a instanceof Point) return touchesPoint(b, a);
  if (a instanceof Polygon) return b instanceof Polygon ? a.overlaps(b) : a.meetsLine(b);
  return b instanceof Polygon ? b.meetsLine(a) : a.meets(b);
}

export function contains(outer: Polygon, inner: Part): boolean {
  if (inner instanceof Point) {
    return isAtBoundary(outer, inner)
      ? outer.holds(inner.place) || touchesPoint(outer, inner)
      : outer.holds(inner.roughPlace);
  }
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
  return cellHolds(leafAt(part.place), center) || distanceTo(new Polygon(cellAround(part)), center) <= radius;
}
