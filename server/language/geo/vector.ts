// Places on the sphere are unit vectors, and a distance is the angle between two of them.
import { doubleFunctions } from '../../values/index.ts';

export type Vector = readonly [x: number, y: number, z: number];

/** In metres. */
export const EARTH_RADIUS = 6_378_100;

const RADIANS_PER_DEGREE = Math.PI / 180;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const plus = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scaled = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const same = (a: Vector, b: Vector): boolean => a[0] === b[0] && a[1] === b[1] && a[2] === b[2];

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export const unit = (a: Vector): Vector => scaled(a, 1 / (length(a) || 1));

/** The straight-line distance, through the sphere. */
export function chord(a: Vector, b: Vector): number {
  const x = a[0] - b[0];
  const y = a[1] - b[1];
  const z = a[2] - b[2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Perpendicular to the great circle from `a` to `b`, and accurate even when they are very close. */
export const normalOf = (a: Vector, b: Vector): Vector => cross(plus(b, a), minus(b, a));

export type Trigonometry = Pick<Math, 'sin' | 'cos' | 'atan2'>;

/** Agrees with MongoDB to the last digit. `Math` is much faster, and serves wherever that digit cannot matter. */
export const EXACT: Trigonometry = doubleFunctions;

export function angle(a: Vector, b: Vector, math: Trigonometry = Math): number {
  return math.atan2(length(cross(a, b)), dot(a, b));
}

export function vectorAt(longitude: number, latitude: number, math: Trigonometry): Vector {
  const east = longitude * RADIANS_PER_DEGREE;
  const north = latitude * RADIANS_PER_DEGREE;
  const width = math.cos(north);
  return [math.cos(east) * width, math.sin(east) * width, math.sin(north)];
}

/** The place on the arc from `a` to `b` that is closest to `p`. */
export function closestOnArc(p: Vector, a: Vector, b: Vector): Vector {
  const normal = normalOf(a, b);
  const foot = minus(p, scaled(normal, dot(p, normal) / dot(normal, normal)));
  if (dot(cross(foot, normal), a) > 0 && dot(cross(normal, foot), b) > 0) return unit(foot);
  return chord(p, a) <= chord(p, b) ? a : b;
}

/** All that lies within an angle of a centre. */
export interface Cap {
  readonly center: Vector;
  readonly radius: number;
}
