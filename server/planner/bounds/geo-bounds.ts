// The keys that a geospatial column has for all that may lie in a region.
import type { Point } from '../../language/geo/geometry.ts';
import { boxAround } from '../../language/geo/plane.ts';
import type { Box } from '../../language/geo/plane.ts';
import type { Region } from '../../language/geo/region.ts';
import type { Cap } from '../../language/geo/vector.ts';
import { angle } from '../../language/geo/vector.ts';
import type { Surface } from '../../storage/index-definition.ts';
import { sphereIntervals } from '../../storage/indexes/grid.ts';
import type { KeyInterval } from '../../storage/indexes/grid.ts';
import { closed, union } from './intervals.ts';
import type { Intervals } from './intervals.ts';

/** A region of more parts than this is searched as one. */
const MAX_CAPS = 32;
const DEGREES_PER_RADIAN = 180 / Math.PI;
/** In radians: more than the smallest cell, by which a point may lie outside a circle that contains it. */
const SLACK = 1e-7;

const boundsOf = (intervals: readonly KeyInterval[]): Intervals =>
  union(intervals.map(([first, last]) => closed(first, last)));

/** The longitudes and latitudes of a circle on the sphere. At a pole or the antimeridian, that is all longitudes. */
function boxOfCircle(center: Point, radius: number): Box {
  const box = boxAround(center, (radius + SLACK) * DEGREES_PER_RADIAN);
  const widest = Math.max(Math.abs(box.bottom), Math.abs(box.top));
  const { left, right } = boxAround(center, (box.top - center.y) / Math.cos(widest / DEGREES_PER_RADIAN));
  return widest < 90 && left > -180 && right < 180 ? { ...box, left, right } : { ...box, left: -180, right: 180 };
}

function enclosing(caps: readonly Cap[]): Cap {
  const [{ center }] = caps;
  return { center, radius: caps.reduce((most, cap) => Math.max(most, angle(center, cap.center) + cap.radius), 0) };
}

/** Nothing if an index on this surface cannot serve the region. */
export function regionBounds(surface: Surface, { box, caps, circle }: Omit<Region, 'test'>): Intervals | undefined {
  if (surface === 'sphere') {
    return caps && boundsOf((caps.length > MAX_CAPS ? [enclosing(caps)] : caps).flatMap(sphereIntervals));
  }
  const searched = circle ? boxOfCircle(...circle) : box;
  return searched && boundsOf(surface.intervals(searched));
}
