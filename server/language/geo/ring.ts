import { Chain } from './chain.ts';
import { crossesAtEnd, inSweepOrder, meeting, referenceFrom, turn } from './orientation.ts';
import { angle, normalOf, same, unit } from './vector.ts';
import type { Vector } from './vector.ts';

/** Crossings are counted from here. Any place would do that real edges are unlikely to pass through. */
const ORIGIN = unit([0.00457, 1, 0.0321]);
/** A ring that halves the sphere turns by nothing, give or take this. */
const TURNING_ERROR = 1e-14;

/** The vertices before and after one that two rings share. */
type Corner = readonly [before: Vector, after: Vector];

/** A closed chain, and the area on its left. */
export class Ring extends Chain {
  private readonly holdsOrigin: boolean;

  /** @param vertices at least three, and then the first again */
  constructor(vertices: readonly Vector[]) {
    super(vertices);
    const [before, vertex, after] = vertices;
    this.holdsOrigin = inSweepOrder(referenceFrom(vertex), before, after, vertex) !== this.separatesFromOrigin(vertex);
  }

  /** The ring around the smaller of the two areas that the vertices bound. */
  static smaller(vertices: readonly Vector[]): Ring {
    let turning = 0;
    for (let i = 1; i < vertices.length; i++) {
      const [a, b, c] = [vertices[i - 1], vertices[i], vertices[i + 1] ?? vertices[1]];
      turning += turn(a, b, c) * angle(normalOf(a, b), normalOf(b, c));
    }
    return new Ring(turning < -TURNING_ERROR ? vertices.toReversed() : vertices);
  }

  holds(place: Vector): boolean {
    return this.holdsOrigin !== this.separatesFromOrigin(place);
  }

  crossesItself(): boolean {
    const { vertices } = this;
    return this.someEdgePair(
      this,
      (i, j) => i + 1 < j && meeting(vertices[i], vertices[i + 1], vertices[j], vertices[j + 1]) === 'cross',
    );
  }

  encloses(other: Ring): boolean {
    const contact = this.contact(
      other,
      (vertex, [a, b], [c, d]) => !inSweepOrder(b, d, c, vertex) || !inSweepOrder(c, a, b, vertex),
    );
    if (contact !== 'none') return contact === 'touch';
    return this.holds(other.vertices[0]) && !other.holds(this.vertices[0]);
  }

  /** Whether they share some area. A common edge or vertex is not enough. */
  overlaps(other: Ring): boolean {
    const contact = this.contact(
      other,
      (vertex, [a, b], [c, d]) => !inSweepOrder(a, d, c, vertex) || !inSweepOrder(c, b, a, vertex),
    );
    if (contact !== 'none') return contact === 'breach';
    return this.holds(other.vertices[0]) || other.holds(this.vertices[0]);
  }

  /** A `breach` is a crossing of edges, or a shared vertex whose corners fail the caller's rule. */
  private contact(
    other: Ring,
    breaches: (vertex: Vector, own: Corner, others: Corner) => boolean,
  ): 'none' | 'touch' | 'breach' {
    let touched = false;
    const breached = this.someEdgePair(other, (i, j) => {
      const [a, b, c, d] = [this.vertices[i], this.vertices[i + 1], other.vertices[j], other.vertices[j + 1]];
      if (!same(b, d)) return meeting(a, b, c, d) === 'cross';
      touched = true;
      return breaches(
        b,
        [a, this.vertices[i + 2] ?? this.vertices[1]],
        [c, other.vertices[j + 2] ?? other.vertices[1]],
      );
    });
    if (breached) return 'breach';
    return touched ? 'touch' : 'none';
  }

  private separatesFromOrigin(place: Vector): boolean {
    const { vertices } = this;
    let odd = false;
    this.someEdgeAlong(ORIGIN, place, (i) => {
      const how = meeting(ORIGIN, place, vertices[i], vertices[i + 1]);
      if (how === 'cross' || (how === 'shareEnd' && crossesAtEnd(ORIGIN, place, vertices[i], vertices[i + 1])))
        odd = !odd;
      return false;
    });
    return odd;
  }
}
