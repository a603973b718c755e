/*
 * Every question about shapes comes down to one: do three places turn left or right? The answer is never
 * "neither" for distinct places, and swapping two of them always flips it. So a place on an edge falls on
 * exactly one side, and no rounding error can make two answers contradict each other about one triangle.
 */
import { cross, dot, minus, plus, same, scaled, unit } from './vector.ts';
import type { Vector } from './vector.ts';

/** The most by which rounding can change the determinant of three unit vectors. */
const DETERMINANT_ERROR = 8e-16;

const precedes = (a: Vector, b: Vector): boolean => (a[0] - b[0] || a[1] - b[1] || a[2] - b[2]) < 0;

/** The side from `a` to `b`, or to the antipode of `b` if that is shorter. Short sides lose the fewest digits. */
function shortSide(a: Vector, b: Vector): { along: Vector; size: number; sign: number } {
  const near = dot(a, b) > 0;
  const along = near ? minus(a, b) : plus(a, b);
  return { along, size: dot(along, along), sign: near ? -1 : 1 };
}

/** The determinant, taken at the corner that faces the longest side. */
function thinTurn(a: Vector, b: Vector, c: Vector): number {
  const corners = [a, b, c];
  const facing = [shortSide(b, c), shortSide(c, a), shortSide(a, b)];
  let at = 0;
  for (let i = 1; i < 3; i++) {
    const excess = facing[i].size - facing[at].size;
    if (excess > 0 || (excess === 0 && precedes(corners[i], corners[at]))) at = i;
  }
  const leaving = facing[(at + 2) % 3];
  return Math.sign(dot(cross(leaving.along, facing[(at + 1) % 3].along), corners[at]) * leaving.sign);
}

/** Which way `a` turns to reach `b`, as seen along one axis. */
function turnAround(axis: number, a: Vector, b: Vector): number {
  const [p, q] = [a, b].map((v): Vector => [v[(axis + 1) % 3], v[(axis + 2) % 3], 0]);
  const { along, sign } = shortSide(p, q);
  const excess = dot(p, p) - dot(q, q);
  return Math.sign(excess < 0 || (excess === 0 && precedes(p, q)) ? cross(p, along)[2] * sign : cross(along, q)[2]);
}

/** 1 for a left turn and -1 for a right turn; 0 only if two of the places are the same. */
export function turn(a: Vector, b: Vector, c: Vector): number {
  const determinant =
    (a[1] * b[2] - a[2] * b[1]) * c[0] + (a[2] * b[0] - a[0] * b[2]) * c[1] + (a[0] * b[1] - a[1] * b[0]) * c[2];
  if (Math.abs(determinant) > DETERMINANT_ERROR) return Math.sign(determinant);
  if (same(a, b) || same(b, c) || same(c, a)) return 0;
  let sign = thinTurn(a, b, c);
  // On one great circle, the order in which they go round it decides.
  for (let axis = 0; sign === 0 && axis < 3; axis++) {
    sign = Math.sign(turnAround(axis, a, b) + turnAround(axis, b, c) + turnAround(axis, c, a));
  }
  return sign;
}

/** Whether a sweep to the left around `pivot`, starting at `a`, meets `b` no later than `c`. */
export function inSweepOrder(a: Vector, b: Vector, c: Vector, pivot: Vector): boolean {
  return Number(turn(b, pivot, a) >= 0) + Number(turn(c, pivot, b) >= 0) + Number(turn(a, pivot, c) > 0) >= 2;
}

export type Meeting = 'apart' | 'shareEnd' | 'cross';

/** How the arcs `ab` and `cd` meet. */
export function meeting(a: Vector, b: Vector, c: Vector, d: Vector): Meeting {
  const side = turn(a, b, d);
  const other = turn(a, b, c);
  if (side === 0 || other === 0) return 'shareEnd';
  return side !== other && turn(c, d, a) === side && turn(c, d, b) === other ? 'cross' : 'apart';
}

/** Tilts the reference direction away from the meridians and parallels that real edges follow. */
const TILT: Vector = [0.012, 0.0053, 0.00457];

export function largestAxis([x, y, z]: Vector): number {
  if (Math.abs(x) > Math.abs(y)) return Math.abs(x) > Math.abs(z) ? 0 : 2;
  return Math.abs(y) > Math.abs(z) ? 1 : 2;
}

/** A fixed direction at a vertex. Of the shapes that meet there, the vertex belongs to the one in that direction. */
export function referenceFrom(vertex: Vector): Vector {
  return unit(cross(vertex, TILT.with((largestAxis(vertex) + 2) % 3, 1) as unknown as Vector));
}

/** For arcs that share an end: whether going along `ab` counts as crossing `cd`. */
export function crossesAtEnd(a: Vector, b: Vector, c: Vector, d: Vector): boolean {
  if (same(a, b) || same(c, d)) return false;
  const [pivot, far] = same(a, c) || same(a, d) ? [a, b] : [b, a];
  return inSweepOrder(referenceFrom(pivot), same(pivot, c) ? d : c, far, pivot);
}

export const antipode = (place: Vector): Vector => scaled(place, -1);
