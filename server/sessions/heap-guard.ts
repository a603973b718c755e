/*
 * Keeps the process from running out of heap, which V8 answers by aborting. The heap is shared with the
 * user's code, so it is measured rather than accounted for: writes stop at one level, and at a higher one
 * a command that is still growing is ended.
 *
 * V8's figure includes garbage. So before anything is refused, the guard collects and measures again.
 */
import type * as V8 from 'node:v8';
import type * as Vm from 'node:vm';
import { load } from '../../driver/wire/load.ts';
import { monotonicNow } from '../../driver/wire/timers.ts';
import type { ChangeLog } from '../storage/change-log.ts';
import { Code, ServerError } from '../values/index.ts';

const MIB = 1024 * 1024;
/**
 * V8's limit includes the young generation, where nothing can stay: up to 48 MiB until Node.js 22, and 192 MiB after.
 * That and a margin are set aside, but a small heap keeps a share.
 */
const [SET_ASIDE, LEAST_SHARE] = parseInt(process.versions.node) > 22 ? [336 * MIB, 0.3] : [192 * MIB, 0.5];
const WRITE_SHARE = 0.6;
/** From four fifths on, V8 may give up. */
const COMMAND_SHARE = 0.75;
const WRITTEN_BETWEEN_LOOKS = MIB / 4;
/** What a record or an index entry takes besides its values. */
const ENTRY_BYTES = 128;
/** While memory stays full, collecting takes no more than a tenth of the time. */
const REST_FACTOR = 10;
/** A collection that found room is repeated only after this share of the limit has been allocated. */
const SLACK = 1 / 16;

const v8 = (): typeof V8 => load<typeof V8>('node:v8');

function usableHeap(): number {
  const limit = v8().getHeapStatistics().heap_size_limit;
  return Math.max(limit - SET_ASIDE, limit * LEAST_SHARE);
}

export const heapInUse = (): number => v8().getHeapStatistics().used_heap_size;

/** Binary values lie outside the heap. */
function memoryInUse(): number {
  const { used_heap_size: heap, external_memory: external } = v8().getHeapStatistics();
  return heap + external;
}

function garbageCollector(): () => void {
  if (typeof globalThis.gc === 'function') return globalThis.gc;
  v8().setFlagsFromString('--expose-gc');
  const collect = load<typeof Vm>('node:vm').runInNewContext('gc') as () => void;
  v8().setFlagsFromString('--no-expose-gc');
  return collect;
}

function outOfMemory(what: string, limit: number): ServerError {
  return new ServerError(Code.ExceededMemoryLimit, `${what}: the process uses over ${Math.round(limit / MIB)} MiB`);
}

/** What was live at the latest collection. */
interface Census {
  readonly heap: number;
  readonly memory: number;
  readonly trustedUntil: number;
  /** How many commits there had been. A later one may have freed something. */
  readonly commits: number;
}

export class HeapGuard {
  private unseenBytes = 0;
  private census: Census | undefined = undefined;
  private collect: (() => void) | undefined = undefined;

  constructor(
    private readonly changes: ChangeLog,
    private readonly maxMemory: number | undefined,
  ) {}

  /** Comes before a write that may take more memory, in so many trees. */
  admitWrite(bytes: number, trees = 1): void {
    if ((this.unseenBytes += (bytes + ENTRY_BYTES) * trees) < WRITTEN_BETWEEN_LOOKS) return;
    const limit = this.maxMemory ?? usableHeap() * WRITE_SHARE;
    // The history holds on to what was deleted, so it goes first.
    if (this.exceeds('memory', limit) && this.changes.shed()) this.census = undefined;
    if (this.exceeds('memory', limit)) throw outOfMemory("The write is refused under 'maxMemory'", limit);
    this.unseenBytes = 0;
  }

  /** For synchronous writes that have passed a trial, and must not stop half-way. */
  waived<T>(write: () => T): T {
    this.unseenBytes = -Infinity;
    try {
      return write();
    } finally {
      this.unseenBytes = WRITTEN_BETWEEN_LOOKS;
    }
  }

  /** Throws if there is no room left for `what`, whose memory is free again once that error has ended it. */
  checkRoom(what: string): void {
    const limit = usableHeap() * COMMAND_SHARE;
    if (!this.exceeds('heap', limit)) return;
    this.census = undefined;
    throw outOfMemory(`There is no memory left for ${what}`, limit);
  }

  private exceeds(measure: 'heap' | 'memory', limit: number): boolean {
    const used = measure === 'heap' ? heapInUse() : memoryInUse();
    if (used <= limit) return false;
    const { census } = this;
    if (census !== undefined) {
      if (census[measure] <= limit && used < census[measure] + limit * SLACK) return false;
      const unchanged = census.commits === this.changes.grew.count && monotonicNow() < census.trustedUntil;
      if (census[measure] > limit && unchanged) return true;
    }
    return (this.census = this.takeCensus())[measure] > limit;
  }

  private takeCensus(): Census {
    const start = monotonicNow();
    (this.collect ??= garbageCollector())();
    // Buffers are freed in the background, and the next collection waits for that.
    if (memoryInUse() > heapInUse() * (1 + SLACK)) this.collect();
    const end = monotonicNow();
    const trustedUntil = end + (end - start) * REST_FACTOR;
    return { heap: heapInUse(), memory: memoryInUse(), trustedUntil, commits: this.changes.grew.count };
  }
}
