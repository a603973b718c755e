import type { Chain } from './chain.ts';
import { checkPairCount } from './limits.ts';
import { antipode, crossesAtEnd, inSweepOrder, meeting } from './orientation.ts';
import type { Ring } from './ring.ts';
import { angle, chord, dot, normalOf, plus, same, unit } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

/** Two stretches of a line whose ends are this close are one. */
const CROSSING_ERROR = 1.5e-15;
/** How much of either end of a line may stick out of a polygon that contains it. */
const OVERHANG = 1e-10;

type Stretch = [from: Vector, to: Vector];

/** Where two arcs that are known to cross do so. */
function crossingOf(a: Vector, b: Vector, c: Vector, d: Vector): Vector {
  const [first, second] = [unit(normalOf(a, b)), unit(normalOf(c, d))];
  const line = unit(normalOf(first, second));
  const place = dot(line, plus(plus(a, b), plus(c, d))) < 0 ? antipode(line) : line;
  const isOnFirst = (p: Vector): boolean => inSweepOrder(a, p, b, first);
  const isOnSecond = (p: Vector): boolean => inSweepOrder(c, p, d, second);
  if (isOnFirst(place) && isOnSecond(place)) return place;
  // Rounding has put it beyond an end, so the nearest end that lies along the other arc stands for it.
  const ends = [...[a, b].filter(isOnSecond), ...[c, d].filter(isOnFirst)];
  return ends.sort((p, q) => chord(place, p) - chord(place, q))[0] ?? place;
}

/** An area on the sphere. */
export class Polygon {
  readonly rings: readonly Ring[];

  constructor(
    readonly shell: Ring,
    readonly holes: readonly Ring[] = [],
    /** Its winding says which side is inside, so it may be larger than a hemisphere. */
    readonly strictWinding = false,
  ) {
    this.rings = [shell, ...holes];
  }

  get cap(): Cap {
    const { center, radius } = this.shell.cap;
    return { center, radius: this.shell.holds(antipode(center)) ? Math.PI : radius };
  }

  holds(place: Vector): boolean {
    return this.shell.holds(place) && !this.holes.some((hole) => hole.holds(place));
  }

  encloses({ shell, holes }: Polygon): boolean {
    const avoids = (hole: Ring): boolean => !hole.overlaps(shell) || holes.some((other) => other.encloses(hole));
    return this.shell.encloses(shell) && this.holes.every(avoids);
  }

  overlaps({ shell, holes }: Polygon): boolean {
    if (!this.shell.overlaps(shell)) return false;
    return !this.holes.some((hole) => hole.encloses(shell)) && !holes.some((hole) => hole.encloses(this.shell));
  }

  enclosesLine(line: Chain): boolean {
    if (this.strictWinding) return this.stretches(line, 'outside').length === 0;
    const stretches = this.stretches(line, 'inside');
    if (stretches.length !== 1) return false;
    const [[from, to]] = stretches;
    return chord(from, line.vertices[0]) <= OVERHANG && chord(to, line.vertices.at(-1)!) <= OVERHANG;
  }

  meetsLine(line: Chain): boolean {
    if (this.strictWinding) return this.shell.meets(line) || this.holds(line.vertices[0]);
    return this.stretches(line, 'inside').length > 0;
  }

  closestTo(place: Vector): Vector {
    if (this.holds(place)) return place;
    return this.rings
      .map((ring) => ring.closestTo(place))
      .reduce((best, other) => (angle(place, other) < angle(place, best) ? other : best));
  }

  /** Where the arc passes the boundary, in order. */
  private gates(a: Vector, b: Vector, countPair: () => void): Vector[] {
    const gates: Vector[] = [];
    for (const ring of this.rings) {
      countPair();
      ring.someEdgeAlong(a, b, (i) => {
        countPair();
        const [c, d] = [ring.vertices[i], ring.vertices[i + 1]];
        const how = meeting(a, b, c, d);
        if (how === 'cross') gates.push(crossingOf(a, b, c, d));
        else if (how === 'shareEnd' && crossesAtEnd(a, b, c, d)) gates.push(same(a, c) || same(a, d) ? a : b);
        return false;
      });
    }
    return gates.sort((p, q) => chord(a, p) - chord(a, q));
  }

  private stretches({ vertices }: Chain, side: 'inside' | 'outside'): Stretch[] {
    const stretches: Stretch[] = [];
    let inside = this.holds(vertices[0]) === (side === 'inside');
    let pairs = 0;
    const countPair = (): void => checkPairCount(++pairs);
    for (let i = 1; i < vertices.length; i++) {
      const stops = this.gates(vertices[i - 1], vertices[i], countPair);
      if (inside) stops.unshift(vertices[i - 1]);
      inside = stops.length % 2 === 1;
      if (inside) stops.push(vertices[i]);
      for (let k = 0; k < stops.length; k += 2) {
        if (same(stops[k], stops[k + 1])) continue;
        const last = stretches.at(-1);
        if (last !== undefined && chord(last[1], stops[k]) <= CROSSING_ERROR) last[1] = stops[k + 1];
        else stretches.push([stops[k], stops[k + 1]]);
      }
    }
    return stretches;
  }
}
