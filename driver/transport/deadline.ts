import { MongoInvalidArgumentError, MongoOperationTimeoutError } from '../errors/errors.ts';
import { clearTimeout, MAX_TIMER_MS, monotonicNow, setTimeout } from '../wire/timers.ts';

/** Ends a watch. */
export type Cancel = () => void;

export const NOTHING_TO_CANCEL: Cancel = () => {};

/** A timer that is in the `background` does not keep the process alive. */
export function after(milliseconds: number, action: () => void, { background = false } = {}): Cancel {
  const timer = setTimeout(action, Math.min(Math.max(Math.ceil(milliseconds), 0), MAX_TIMER_MS));
  if (background) timer.unref();
  return () => clearTimeout(timer);
}

/** What may cut an operation short: its `timeoutMS` and its `AbortSignal`. Every wait in the driver answers to one. */
export class Deadline {
  static readonly NONE: Deadline = new this();

  /** When it is set, even to 0 for no limit, it replaces the older time-outs. */
  readonly timeoutMS?: number;
  readonly signal?: AbortSignal;
  readonly startedAt: number;

  constructor(timeoutMS?: number, signal?: AbortSignal, startedAt = monotonicNow()) {
    if (timeoutMS !== undefined && !(timeoutMS >= 0))
      throw new MongoInvalidArgumentError('timeoutMS cannot be negative');
    this.timeoutMS = timeoutMS;
    this.signal = signal;
    this.startedAt = startedAt;
  }

  static start(timeoutMS?: number, signal?: AbortSignal): Deadline {
    return timeoutMS === undefined && signal === undefined ? this.NONE : new this(timeoutMS, signal);
  }

  get remainingMS(): number {
    return this.timeoutMS ? this.startedAt + this.timeoutMS - monotonicNow() : Infinity;
  }

  timeoutError(activity: string, cause?: unknown): MongoOperationTimeoutError {
    const message = `Timed out after ${this.timeoutMS} ms ${activity}`;
    return new MongoOperationTimeoutError(message, cause === undefined ? undefined : { cause });
  }

  /** Calls `fail`, never at once, with the timeout or the signal's reason, unless the watch is cancelled first. */
  watch(activity: string, fail: (error: Error) => void): Cancel {
    const { signal, timeoutMS } = this;
    if (!signal && !timeoutMS) return NOTHING_TO_CANCEL;
    const onAbort = (): void => fail(signal!.reason);
    let cancelTimer = NOTHING_TO_CANCEL;
    if (signal?.aborted) cancelTimer = after(0, onAbort);
    else if (timeoutMS) cancelTimer = after(this.remainingMS, () => fail(this.timeoutError(activity)));
    signal?.addEventListener('abort', onAbort);
    return () => {
      cancelTimer();
      signal?.removeEventListener('abort', onAbort);
    };
  }

  /** Settles as `work` does, unless the deadline comes first. */
  race<T>(activity: string, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const cancel = this.watch(activity, reject);
      work.then(resolve, reject).finally(cancel);
    });
  }
}
