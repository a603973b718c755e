/*
 * A run of great-circle edges. Runs of neighbouring edges are wrapped in ever larger balls, so that a search
 * looks only at the edges near what it is after, and a coastline costs little more than a square.
 */
import { checkPairCount } from './limits.ts';
import { meeting } from './orientation.ts';
import { angle, chord, closestOnArc, dot, normalOf, plus, unit } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

interface Ball {
  readonly center: Vector;
  /** As a chord. */
  readonly reach: number;
}

/** Holds the edges from `first` up to `end`. */
interface Bundle extends Ball {
  readonly first: number;
  readonly end: number;
  readonly halves?: readonly [Bundle, Bundle];
}

/** More than any rounding error, and than the smallest cell: some 6 cm. */
export const MARGIN = 1e-8;

function ballAround(a: Vector, b: Vector): Ball {
  const span = chord(a, b);
  // Between near antipodes, the middle is mostly rounding error.
  if (span > 1.99) return { center: a, reach: 2 };
  const center = unit(plus(a, b));
  return { center, reach: chord(center, a) + MARGIN };
}

function bundle(vertices: readonly Vector[], first: number, end: number): Bundle {
  if (end - first === 1) return { first, end, ...ballAround(vertices[first], vertices[end]) };
  const middle = (first + end) >> 1;
  const halves = [bundle(vertices, first, middle), bundle(vertices, middle, end)] as const;
  const center = unit(plus(halves[0].center, halves[1].center));
  const reach = Math.max(...halves.map((half) => chord(center, half.center) + half.reach));
  return { first, end, center, reach, halves };
}

const overlap = (a: Ball, b: Ball): boolean => chord(a.center, b.center) <= a.reach + b.reach;

function search(node: Bundle, ball: Ball, normal: Vector | undefined, test: (edge: number) => boolean): boolean {
  if (!overlap(node, ball) || (normal !== undefined && Math.abs(dot(normal, node.center)) > node.reach)) return false;
  const { halves } = node;
  return halves ? search(halves[0], ball, normal, test) || search(halves[1], ball, normal, test) : test(node.first);
}

export class Chain {
  readonly bounds: Bundle;

  /** Edge `i` runs from vertex `i` to the next. */
  constructor(readonly vertices: readonly Vector[]) {
    this.bounds = bundle(vertices, 0, vertices.length - 1);
  }

  /** A cap that holds every edge. */
  get cap(): Cap {
    const { center, reach } = this.bounds;
    return { center, radius: reach < 1 ? 2 * Math.asin(reach / 2) : Math.PI };
  }

  /** Tries the edges that may meet the arc, until one passes. */
  someEdgeAlong(a: Vector, b: Vector, test: (edge: number) => boolean): boolean {
    const ball = ballAround(a, b);
    return search(this.bounds, ball, ball.reach < 2 ? unit(normalOf(a, b)) : undefined, test);
  }

  /** Tries the pairs of edges that may meet, until one passes. */
  someEdgePair(other: Chain, test: (edge: number, otherEdge: number) => boolean): boolean {
    if (!overlap(this.bounds, other.bounds)) return false;
    let pairs = 0;
    const tryEdge = (edge: number): boolean =>
      other.someEdgeAlong(this.vertices[edge], this.vertices[edge + 1], (otherEdge) => {
        checkPairCount(++pairs);
        return test(edge, otherEdge);
      });
    return search(this.bounds, other.bounds, undefined, tryEdge);
  }

  /** Whether they cross, or share a vertex. */
  meets(other: Chain): boolean {
    const [own, others] = [this.vertices, other.vertices];
    return this.someEdgePair(other, (i, j) => meeting(own[i], own[i + 1], others[j], others[j + 1]) !== 'apart');
  }

  /** Whether an edge comes within the margin of the place. */
  grazes(place: Vector): boolean {
    const { vertices } = this;
    const isClose = (i: number): boolean => chord(place, closestOnArc(place, vertices[i], vertices[i + 1])) < MARGIN;
    return search(this.bounds, { center: place, reach: MARGIN }, undefined, isClose);
  }

  closestTo(place: Vector): Vector {
    let best = place;
    let least = Infinity;
    const visit = ({ center, reach, halves, first, end }: Bundle): void => {
      if (chord(place, center) - reach > least) return;
      if (halves !== undefined) return halves.forEach(visit);
      const candidate = closestOnArc(place, this.vertices[first], this.vertices[end]);
      const distance = angle(place, candidate);
      if (distance < least) [best, least] = [candidate, distance];
    };
    visit(this.bounds);
    return best;
  }
}
