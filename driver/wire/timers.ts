// The real timers and clocks, captured at import, so that a test's fake timers cannot hang the server or the driver.
import timers from 'node:timers';

export const { setTimeout, clearTimeout, setImmediate, clearImmediate } = timers;

/** The time of day, in milliseconds since 1970. */
export const dateNow: () => number = Date.now;

/** Milliseconds that only ever grow. Fake timers replace `performance.now` and `hrtime`, but not `uptime`. */
export const monotonicNow = (): number => process.uptime() * 1000;

/** The longest delay that a timer takes; a longer one would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.min(milliseconds, MAX_TIMER_MS)));
}
