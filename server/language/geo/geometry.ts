import { Code, ServerError } from '../../values/index.ts';
import type { Chain } from './chain.ts';
import type { Polygon } from './polygon.ts';
import { EXACT, vectorAt } from './vector.ts';
import type { Cap, Vector } from './vector.ts';

/** A pair of coordinates. On the sphere, they are a longitude and a latitude. */
export class Point {
  private exact: Vector | undefined = undefined;

  constructor(
    readonly x: number,
    readonly y: number,
  ) {}

  get isOnSphere(): boolean {
    return Math.abs(this.x) <= 180 && Math.abs(this.y) <= 90;
  }

  get place(): Vector {
    return (this.exact ??= vectorAt(this.x, this.y, EXACT));
  }

  /** Quicker than `place`, and right to all but the last digit. */
  get roughPlace(): Vector {
    return this.exact ?? vectorAt(this.x, this.y, Math);
  }

  get cap(): Cap {
    return { center: this.roughPlace, radius: 0 };
  }
}

export type Part = Point | Chain | Polygon;

/** A legacy pair or a GeoJSON object, taken apart. */
export interface Geometry {
  readonly type: string;
  readonly parts: readonly Part[];
}

/** The `type` of a legacy pair. */
export const PAIR = 'pair';

export function pointOf({ type, parts }: Geometry): Point | undefined {
  return type === PAIR || type === 'Point' ? (parts[0] as Point) : undefined;
}

/** An error in a query; in a stored value, it only keeps the value from matching or from being indexed. */
export class InvalidGeometry extends ServerError {}

export function invalid(problem: string): never {
  throw new InvalidGeometry(Code.BadValue, problem);
}

export function attempt<T>(read: () => T): T | InvalidGeometry {
  try {
    return read();
  } catch (error) {
    if (error instanceof InvalidGeometry) return error;
    throw error;
  }
}
