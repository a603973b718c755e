import { isDate } from 'node:util/types';
import type { Engine } from './commands/engine.ts';
import { expireDocuments } from './commands/indexes/expiry.ts';

/** The time of day that `$$NOW`, `$currentDate` and TTL indexes see. Timeouts keep to the real time. */
export interface ServerClock {
  now(): Date;
  /** Stops the clock at this time. The documents that are then due have expired when it returns. */
  set(time: Date | string | number): void;
  /** Moves the clock, running or stopped, by so many milliseconds. The documents that are then due have expired when it returns. */
  advance(milliseconds: number): void;
  /** Goes back to the real time, running. */
  reset(): void;
}

function millisOf(time: unknown): number {
  const isTime = isDate(time) || typeof time === 'string' || typeof time === 'number';
  const millis = isTime ? new Date(time).getTime() : NaN;
  if (Number.isNaN(millis)) throw new TypeError(`The clock cannot show ${String(time)}: it is not a valid date`);
  return millis;
}

/** @internal */
export function clockOf(engine: Engine): ServerClock {
  const { clock } = engine;
  const steer = (stoppedAt: number | undefined, offset: number): void => {
    clock.stoppedAt = stoppedAt;
    clock.offset = offset;
    expireDocuments(engine);
  };
  return {
    now: () => new Date(clock.now()),
    set: (time) => steer(millisOf(time), 0),
    advance(milliseconds) {
      if (!Number.isInteger(milliseconds)) throw new TypeError('advance() takes a whole number of milliseconds');
      const then = millisOf(clock.now() + milliseconds);
      if (clock.stoppedAt === undefined) steer(undefined, clock.offset + milliseconds);
      else steer(then, 0);
    },
    reset: () => steer(undefined, 0),
  };
}
