/*
 * A geospatial index divides its surface into ever smaller cells, and numbers them so that the cells inside
 * one are a range. A shape's keys are the numbers of a few cells that cover it. A search covers its own shape
 * in the same way, and reads the ranges of those cells; what it finds is then tested exactly.
 */
import {
  FACE_COUNT,
  LEAF_LEVEL,
  capOfCell,
  centerOf,
  curvePosition,
  leafAt,
  widestRadius,
} from '../../language/geo/cells.ts';
import type { Cell } from '../../language/geo/cells.ts';
import { MARGIN } from '../../language/geo/chain.ts';
import { Point } from '../../language/geo/geometry.ts';
import type { Part } from '../../language/geo/geometry.ts';
import type { Box } from '../../language/geo/plane.ts';
import { angle, chord } from '../../language/geo/vector.ts';
import type { Cap } from '../../language/geo/vector.ts';

export type KeyInterval = readonly [first: bigint, last: bigint];

/** How wide the cells that cover something are at least, as a fraction of its own width. */
const SEARCH_GRAIN = 1 / 3;
const SHAPE_GRAIN = 1;

/** The cells that may meet a shape, of the finest level whose cells are this fraction of a root's width. */
function cover(roots: readonly Cell[], fraction: number, finest: number, mayMeet: (cell: Cell) => boolean): Cell[] {
  let cells = roots.filter(mayMeet);
  for (let left = Math.min(-Math.log2(fraction), finest); left >= 1; left--) {
    const finer: Cell[] = [];
    for (const { face, level, i, j } of cells) {
      for (let quarter = 0; quarter < 4; quarter++) {
        const cell = { face, level: level + 1, i: 2 * i + (quarter >> 1), j: 2 * j + (quarter & 1) };
        if (mayMeet(cell)) finer.push(cell);
      }
    }
    cells = finer;
  }
  return cells;
}

const FACES = Array.from({ length: FACE_COUNT }, (_, face): Cell => ({ face, level: 0, i: 0, j: 0 }));

function coverCap(cap: Cap, grain: number): Cell[] {
  const { center } = cap;
  const radius = cap.radius + MARGIN;
  const isClose = (cell: Cell): boolean => chord(center, centerOf(cell)) <= radius + widestRadius(cell.level);
  return cover(FACES, (2 * radius * grain) / (Math.PI / 2), LEAF_LEVEL, isClose).filter((cell) => {
    const around = capOfCell(cell);
    return angle(center, around.center) <= radius + around.radius;
  });
}

/** The range that a cell spans. Its own number lies in the middle, and belongs to no cell inside it. */
function spanOf(cell: Cell): KeyInterval {
  const shift = BigInt(2 * (LEAF_LEVEL - cell.level) + 1);
  const position = curvePosition(cell);
  return [BigInt.asIntN(64, (position << shift) + 1n), BigInt.asIntN(64, ((position + 1n) << shift) - 1n)];
}

function numberOf(cell: Cell): bigint {
  const [first, last] = spanOf(cell);
  return (first + last) / 2n;
}

export function sphereKeys(part: Part): bigint[] {
  return part instanceof Point ? [numberOf(leafAt(part.roughPlace))] : coverCap(part.cap, SHAPE_GRAIN).map(numberOf);
}

/** Where the keys lie of all that may meet the cap: inside its cells, or at the larger cells around them. */
export function sphereIntervals(cap: Cap): KeyInterval[] {
  const cells = coverCap(cap, SEARCH_GRAIN);
  const intervals = cells.map(spanOf);
  const around = new Set<bigint>();
  for (const { face, level, i, j } of cells) {
    for (let up = 1; up <= level; up++) {
      const number = numberOf({ face, level: level - up, i: i >> up, j: j >> up });
      if (around.has(number)) break;
      around.add(number);
      intervals.push([number, number]);
    }
  }
  return intervals;
}

const PLANE_LEVELS = 32;
const SIGN_BIT = 1n << 63n;

/** Puts a zero before each of 16 bits. */
function spread(bits: number): number {
  bits = (bits | (bits << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** The square that a `2d` index covers. A cell's number interleaves the bits of its two coordinates. */
export class Plane {
  constructor(
    readonly min: number,
    readonly max: number,
    private readonly bits: number,
  ) {}

  includes({ x, y }: Point): boolean {
    return x >= this.min && x <= this.max && y >= this.min && y <= this.max;
  }

  keyOf({ x, y }: Point): bigint {
    const { bits } = this;
    return this.spanOf({ face: 0, level: bits, i: this.column(x, bits), j: this.column(y, bits) })[0];
  }

  intervals({ left, right, bottom, top }: Box): KeyInterval[] {
    const margin = (this.max - this.min) * MARGIN;
    const isBetween = (column: number, low: number, high: number, level: number): boolean =>
      column >= this.column(low - margin, level) && column <= this.column(high + margin, level);
    const mayMeet = ({ level, i, j }: Cell): boolean =>
      isBetween(i, left, right, level) && isBetween(j, bottom, top, level);
    const width = Math.max(right - left, top - bottom) + 2 * margin;
    return cover([FACES[0]], (width * SEARCH_GRAIN) / (this.max - this.min), this.bits, mayMeet).map((cell) =>
      this.spanOf(cell),
    );
  }

  private column(coordinate: number, level: number): number {
    const finest = (coordinate - this.min) * (2 ** PLANE_LEVELS / (this.max - this.min));
    return Math.floor(Math.min(Math.max(finest, 0), 2 ** PLANE_LEVELS - 1) / 2 ** (PLANE_LEVELS - level));
  }

  private spanOf({ level, i, j }: Cell): KeyInterval {
    const high = spread(i >>> 16) * 2 + spread(j >>> 16);
    const low = spread(i & 0xffff) * 2 + spread(j & 0xffff);
    const shift = BigInt(2 * (PLANE_LEVELS - level));
    const first = (((BigInt(high) << 32n) + BigInt(low)) << shift) - SIGN_BIT;
    return [first, first + (1n << shift) - 1n];
  }
}
