// The legacy shapes, which lie on a plane and contain only points.
import { isNumeric, toNumber } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { readPair } from './coordinates.ts';
import { invalid } from './geometry.ts';
import type { Point } from './geometry.ts';

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly top: number;
}

export interface FlatShape {
  readonly box: Box;
  holds(point: Point): boolean;
}

export function flatDistance(a: Point, b: Point): number {
  const [across, up] = [a.x - b.x, a.y - b.y];
  return across === 0 || up === 0 ? Math.abs(across + up) : Math.sqrt(across * across + up * up);
}

export function boxAround({ x, y }: Point, reach: number): Box {
  return { left: x - reach, right: x + reach, bottom: y - reach, top: y + reach };
}

function boxOf(points: readonly Point[]): Box {
  const xs = points.map(({ x }) => x).sort((a, b) => a - b);
  const ys = points.map(({ y }) => y).sort((a, b) => a - b);
  return { left: xs[0], right: xs.at(-1)!, bottom: ys[0], top: ys.at(-1)! };
}

export function readBox(corners: readonly Value[]): FlatShape {
  const box = boxOf([readPair(corners[0]), readPair(corners[1])]);
  return { box, holds: ({ x, y }) => x >= box.left && x <= box.right && y >= box.bottom && y <= box.top };
}

export function readCenterAndRadius(members: readonly Value[]): [center: Point, radius: number] {
  const center = readPair(members[0]);
  const radius = isNumeric(members[1]) ? toNumber(members[1]) : NaN;
  if (!(radius >= 0)) invalid('radius must be a non-negative number');
  if (members.length > 2) invalid('Only 2 fields allowed for circular region');
  return [center, radius];
}

export function readCircle(members: readonly Value[]): FlatShape {
  const [center, radius] = readCenterAndRadius(members);
  // Along an axis, adding the radius is what finds 0.3 within 0.2 of 0.1.
  const reaches = (a: number, b: number): boolean => Math.min(a, b) + radius >= Math.max(a, b);
  return {
    box: boxAround(center, radius),
    holds(point) {
      if (point.x === center.x) return reaches(point.y, center.y);
      return point.y === center.y ? reaches(point.x, center.x) : flatDistance(center, point) <= radius;
    },
  };
}

const isBetween = (value: number, a: number, b: number): boolean => value >= Math.min(a, b) && value <= Math.max(a, b);

/** Counts the edges to the right. So, as in MongoDB, a slanted edge is inside only if it bounds the shape's right. */
function isInOutline(corners: readonly Point[], { x, y }: Point): boolean {
  let inside = false;
  for (let i = 0; i < corners.length; i++) {
    const a = corners[i];
    const b = corners[(i + 1) % corners.length];
    if (a.y === y && (a.x === x || (b.y === y && isBetween(x, a.x, b.x)))) return true;
    if (a.y < y === b.y < y || x > Math.max(a.x, b.x)) continue;
    if (a.x === x && b.x === x) return true;
    if (x <= ((y - a.y) * (b.x - a.x)) / (b.y - a.y) + a.x) inside = !inside;
  }
  return inside;
}

export function readOutline(members: readonly Value[]): FlatShape {
  const corners = members.map((member) => readPair(member));
  if (corners.length < 3) invalid('Polygon must have at least 3 points');
  return { box: boxOf(corners), holds: (point) => isInOutline(corners, point) };
}
