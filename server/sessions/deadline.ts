import { MAX_TIMER_MS, clearTimeout, monotonicNow, setImmediate, setTimeout } from '../../driver/wire/timers.ts';
import { SLICE_MS } from '../language/stream.ts';
import type { Signal } from '../storage/signal.ts';
import { Code, ServerError } from '../values/index.ts';
import { Watchdog } from './watchdog.ts';
import type { WorkLimits } from './watchdog.ts';

/** Ends a command that is out of time or was killed. A cursor carries its command's on to each `getMore`. */
export class Deadline {
  /** How often it has let others run. */
  yields = 0;
  private sliceStart = monotonicNow();
  private expiry = Infinity;
  private remaining = Infinity;
  private failure: ServerError | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private extension: (() => Promise<void>) | undefined = undefined;
  private limits: WorkLimits | undefined = undefined;
  /** Only a command that outlasts a slice gets one. */
  private watchdog: Watchdog | undefined = undefined;

  get isLimited(): boolean {
    return this.expiry !== Infinity;
  }

  /** Applies `maxTimeMS`, where 0 means no limit. */
  limitTo(milliseconds: number): void {
    this.expiry = milliseconds > 0 ? monotonicNow() + milliseconds : Infinity;
  }

  /** Holds the command to the server's own limits too. */
  watch(limits: WorkLimits): void {
    this.limits = limits;
  }

  kill(reason = new ServerError(Code.Interrupted, 'operation was interrupted')): void {
    this.failure ??= reason;
    this.wake?.();
  }

  check(): void {
    const now = monotonicNow();
    if (now >= this.expiry) this.kill(new ServerError(Code.MaxTimeMSExpired, 'operation exceeded time limit'));
    if (this.failure !== undefined) throw this.failure;
    if (now - this.sliceStart < SLICE_MS || this.limits === undefined) return;
    try {
      (this.watchdog ??= new Watchdog(this.limits)).check(now, this.sliceStart, this.isLimited);
    } catch (error) {
      // It ends the command, even where an error would only fail one statement or one validation.
      if (error instanceof ServerError) this.kill(error);
      throw error;
    }
  }

  /** Answers a PAUSE: checks, and lets the event loop run if the time slice is used up. */
  async pause(): Promise<void> {
    const { extension } = this;
    this.extension = undefined;
    if (extension !== undefined) await extension();
    const isOver = monotonicNow() - this.sliceStart >= SLICE_MS;
    this.check();
    if (!isOver) return;
    this.yields++;
    await new Promise((resolve) => setImmediate(resolve));
    this.sliceStart = monotonicNow();
    this.check();
  }

  /** Lets a generator, which cannot await, wait for something: it calls this and yields PAUSE. */
  extendNextPause(wait: () => Promise<void>): void {
    this.extension = wait;
  }

  /** Ends with the signal or after `milliseconds`. It fails as soon as the command is killed or out of time. */
  async wait(signal: Signal | undefined, milliseconds: number): Promise<void> {
    const end = monotonicNow() + milliseconds;
    let signalled = false;
    const stopListening = signal?.listen(() => {
      signalled = true;
      this.wake?.();
    });
    try {
      // A timer can fire a little early.
      for (this.check(); !signalled && monotonicNow() < end; this.check()) {
        const delay = Math.ceil(Math.min(Math.min(end, this.expiry) - monotonicNow(), MAX_TIMER_MS));
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((resolve) => (timer = setTimeout((this.wake = resolve), Math.max(delay, 1))));
        clearTimeout(timer);
        this.sliceStart = monotonicNow();
      }
    } finally {
      stopListening?.();
      this.wake = undefined;
      this.sliceStart = monotonicNow();
    }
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
