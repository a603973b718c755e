import { Code, fail } from '../values/index.ts';
import { heapInUse } from './heap-guard.ts';
import type { HeapGuard } from './heap-guard.ts';

const MS_BETWEEN_SAMPLES = 10;
/** A command that has grown by less is not what fills the heap. That lets deletes through when it is full. */
const BLAMELESS_BYTES = 32 * 1024 * 1024;
/** A longer gap between two checks may be a debugger's or a sleeping machine's. */
const LONGEST_COUNTED_GAP_MS = 2000;

/** Time without the processor counts for this much: the machine may be busy, or a script may sleep. */
const IDLE_WEIGHT = 0.1;

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export interface WorkLimits {
  readonly heap: HeapGuard;
  /** How long a command without `maxTimeMS` may keep the thread at one stretch. */
  readonly maxUnbrokenMs: number;
}

/** Watches one long command for the two things that it must not exhaust: the heap and the thread. */
export class Watchdog {
  private lastSample = -Infinity;
  private lastProcessorMs = processorMs();
  private leastHeap = Infinity;
  private unbrokenMs = 0;

  constructor(private readonly limits: WorkLimits) {}

  /** @param sliceStart when the command last got the thread */
  check(now: number, sliceStart: number, hasTimeLimit: boolean): void {
    if (now - this.lastSample < MS_BETWEEN_SAMPLES) return;
    if (sliceStart > this.lastSample) this.unbrokenMs = 0;
    const gap = Math.min(now - Math.max(sliceStart, this.lastSample), LONGEST_COUNTED_GAP_MS);
    const spent = processorMs() - this.lastProcessorMs;
    this.lastProcessorMs += spent;
    this.unbrokenMs += Math.min(gap, Math.max(spent, gap * IDLE_WEIGHT));
    this.lastSample = now;
    const { heap, maxUnbrokenMs } = this.limits;
    if (this.unbrokenMs > maxUnbrokenMs && !hasTimeLimit) {
      const message = `The work on one document held the server for over ${maxUnbrokenMs} ms; maxTimeMS can allow more`;
      fail(Code.Interrupted, message);
    }
    const used = heapInUse();
    this.leastHeap = Math.min(this.leastHeap, used);
    if (used - this.leastHeap > BLAMELESS_BYTES) heap.checkRoom('this command');
  }
}
