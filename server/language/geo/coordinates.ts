import { Doc, formatValue, isArray, isNumeric, toNumber } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { Point, invalid } from './geometry.ts';

/** The legacy forms take a document wherever they take an array, and ignore its field names. */
export function membersOf(value: MaybeValue): readonly Value[] | undefined {
  if (isArray(value)) return value;
  return value instanceof Doc ? value.values() : undefined;
}

/** The point that the first two members make, if they are finite numbers. */
export function leadingPair([x, y]: readonly Value[]): Point | undefined {
  if (!isNumeric(x) || !isNumeric(y)) return undefined;
  const point = new Point(toNumber(x), toNumber(y));
  return Number.isFinite(point.x) && Number.isFinite(point.y) ? point : undefined;
}

export function readPair(value: MaybeValue, extras: 'allowed' | 'refused' = 'refused'): Point {
  const members = membersOf(value) ?? invalid(`Point must be an array or object, not ${formatValue(value)}`);
  if (extras === 'refused' && members.length > 2) invalid('Point must only contain two numeric elements');
  return leadingPair(members) ?? invalid(`Point must only contain finite numeric elements: ${formatValue(value)}`);
}

export function onSphere(point: Point): Point {
  return point.isOnSphere ? point : invalid(`longitude/latitude is out of bounds, lng: ${point.x} lat: ${point.y}`);
}
