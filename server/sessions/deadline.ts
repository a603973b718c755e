import { monotonicNow, setImmediate } from '../../driver/wire/timers.ts';
import { Code, ServerError } from '../values/index.ts';

/** How long a command keeps the thread before it lets others run. */
const SLICE_MS = 10;

/** Ends a command that is out of time or was killed. A cursor carries its command's on to each `getMore`. */
export class Deadline {
  private sliceStart = monotonicNow();
  private expiry = Infinity;
  private remaining = Infinity;
  private failure: ServerError | undefined = undefined;

  /** Applies `maxTimeMS`, where 0 means no limit. */
  limitTo(milliseconds: number): void {
    this.expiry = milliseconds > 0 ? monotonicNow() + milliseconds : Infinity;
  }

  kill(reason = new ServerError(Code.Interrupted, 'operation was interrupted')): void {
    this.failure ??= reason;
  }

  check(): void {
    if (this.expiry !== Infinity && monotonicNow() >= this.expiry) {
      this.kill(new ServerError(Code.MaxTimeMSExpired, 'operation exceeded time limit'));
    }
    if (this.failure !== undefined) throw this.failure;
  }

  /** Answers a PAUSE: checks, and lets the event loop run if the time slice is used up. */
  async pause(): Promise<void> {
    if (monotonicNow() - this.sliceStart >= SLICE_MS) {
      await new Promise((resolve) => setImmediate(resolve));
      this.sliceStart = monotonicNow();
    }
    this.check();
  }

  /** Stops the clock: a cursor's idle time does not count. */
  suspend(): void {
    this.remaining = this.expiry - monotonicNow();
  }

  resume(): void {
    this.sliceStart = monotonicNow();
    this.expiry = this.sliceStart + this.remaining;
  }
}
