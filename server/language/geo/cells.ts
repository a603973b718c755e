/*
 * The S2 grid. The sphere is projected on the six faces of a cube, and each face is quartered 30 times, down
 * to cells about a centimetre wide. MongoDB treats a point as its smallest cell, which is why a point on an
 * edge touches it. Cells are numbered along a Hilbert curve, so all those inside one form a range of numbers.
 */
import { largestAxis } from './orientation.ts';
import { angle, unit } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

/** One square of a grid that has been quartered `level` times. The plane has a single face. */
export interface Cell {
  readonly face: number;
  readonly level: number;
  readonly i: number;
  readonly j: number;
}

export const LEAF_LEVEL = 30;
export const FACE_COUNT = 6;

/** For each face: the axis and sign of its outward direction, and of its two coordinates. */
const FRAMES = [
  [0, 1, 1, 1, 2, 1],
  [1, 1, 0, -1, 2, 1],
  [2, 1, 0, -1, 1, -1],
  [0, -1, 2, -1, 1, -1],
  [1, -1, 2, -1, 0, 1],
  [2, -1, 1, 1, 0, 1],
] as const;

/** The grid's lines are spaced quadratically on a face, which evens out the areas of the cells. */
function gridLine(fraction: number): number {
  return fraction >= 0.5
    ? (1 / 3) * (4 * fraction * fraction - 1)
    : (1 / 3) * (1 - 4 * (1 - fraction) * (1 - fraction));
}

function leafColumn(offset: number): number {
  const fraction = offset >= 0 ? 0.5 * Math.sqrt(1 + 3 * offset) : 1 - 0.5 * Math.sqrt(1 - 3 * offset);
  return Math.min(Math.floor(fraction * 2 ** LEAF_LEVEL), 2 ** LEAF_LEVEL - 1);
}

export function leafAt(place: Vector): Cell {
  const axis = largestAxis(place);
  const face = place[axis] < 0 ? axis + 3 : axis;
  const [, , across, acrossSign, up, upSign] = FRAMES[face];
  const depth = Math.abs(place[axis]);
  const i = leafColumn((acrossSign * place[across]) / depth);
  return { face, level: LEAF_LEVEL, i, j: leafColumn((upSign * place[up]) / depth) };
}

/** Its edges count as inside. */
export function cellHolds({ face, level, i, j }: Cell, place: Vector): boolean {
  const [axis, sign, across, acrossSign, up, upSign] = FRAMES[face];
  const depth = sign * place[axis];
  const spans = (column: number, offset: number): boolean =>
    offset >= gridLine(column / 2 ** level) && offset <= gridLine((column + 1) / 2 ** level);
  return depth > 0 && spans(i, (acrossSign * place[across]) / depth) && spans(j, (upSign * place[up]) / depth);
}

function placeIn({ face, level, i, j }: Cell, right: number, above: number): Vector {
  const [axis, sign, across, acrossSign, up, upSign] = FRAMES[face];
  const place: [number, number, number] = [0, 0, 0];
  place[axis] = sign;
  place[across] = acrossSign * gridLine((i + right) / 2 ** level);
  place[up] = upSign * gridLine((j + above) / 2 ** level);
  return unit(place);
}

/** Its corners, turning left, and then the first again. */
export function outlineOf(cell: Cell): Vector[] {
  const first = placeIn(cell, 0, 0);
  return [first, placeIn(cell, 1, 0), placeIn(cell, 1, 1), placeIn(cell, 0, 1), first];
}

export const centerOf = (cell: Cell): Vector => placeIn(cell, 0.5, 0.5);

/** No cell of the level has a corner further from its centre, in radians. */
export const widestRadius = (level: number): number => 1.22 / 2 ** level;

export function capOfCell(cell: Cell): Cap {
  const center = centerOf(cell);
  return { center, radius: Math.max(...outlineOf(cell).map((corner) => angle(center, corner))) };
}

/** For each way that the curve can lie in a cell: when it visits each quarter. */
const VISITS = [
  [0, 1, 3, 2],
  [0, 3, 1, 2],
  [2, 3, 1, 0],
  [2, 1, 3, 0],
];
/** How the curve is flipped in the first to the last quarter that it visits. */
const FLIPS = [1, 0, 0, 3];

/** How far along the curve the cell lies, among all those of its level. */
export function curvePosition({ face, level, i, j }: Cell): bigint {
  let lie = face & 1;
  let high = face;
  let low = 0;
  const lowLevels = Math.min(level, LEAF_LEVEL / 2);
  for (let bit = level - 1; bit >= 0; bit--) {
    const visit = VISITS[lie][((i >> bit) & 1) * 2 + ((j >> bit) & 1)];
    lie ^= FLIPS[visit];
    if (bit < lowLevels) low = low * 4 + visit;
    else high = high * 4 + visit;
  }
  return (BigInt(high) << BigInt(2 * lowLevels)) + BigInt(low);
}
