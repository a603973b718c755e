import type { Clock } from '../storage/clock.ts';
import type { Random } from '../storage/random.ts';
import { Code, ServerError } from '../values/index.ts';
import type { Cursor } from './cursor.ts';

/** The open cursors. Idle ones expire when the registry is next used, so that it needs no timer. */
export class CursorRegistry {
  /** MongoDB's `cursorTimeoutMillis`. */
  idleTimeoutMs = 10 * 60 * 1000;
  /** The least recently used comes first. */
  private readonly cursors = new Map<bigint, Cursor>();

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  get size(): number {
    return this.cursors.size;
  }

  all(): Cursor[] {
    this.expireIdle();
    return [...this.cursors.values()];
  }

  get(id: bigint): Cursor | undefined {
    this.expireIdle();
    return this.cursors.get(id);
  }

  /** Keeps the cursor until its next batch, giving it an id the first time. */
  park(cursor: Cursor): void {
    this.expireIdle();
    // Beyond 2^53, as MongoDB's are, so that a client that mishandles int64 fails here too.
    cursor.id ||= (BigInt((this.random.word() >>> 2) | 0x40000000) << 32n) | BigInt(this.random.word() >>> 0);
    cursor.lastUsed = this.clock.realNow();
    cursor.origin.deadline.suspend();
    this.cursors.delete(cursor.id);
    this.cursors.set(cursor.id, cursor);
  }

  /** Ends a cursor; a `getMore` that is running on it fails. */
  kill(cursor: Cursor): void {
    this.cursors.delete(cursor.id);
    if (cursor.inUse) cursor.origin.deadline.kill(new ServerError(Code.CursorKilled, 'cursor killed'));
    else cursor.close();
  }

  killWhere(doomed: (cursor: Cursor) => boolean): void {
    for (const cursor of this.cursors.values()) if (doomed(cursor)) this.kill(cursor);
  }

  private expireIdle(): void {
    const cutoff = this.clock.realNow() - this.idleTimeoutMs;
    for (const cursor of this.cursors.values()) {
      if (cursor.lastUsed > cutoff) return;
      if (!cursor.inUse && !cursor.origin.noTimeout) this.kill(cursor);
    }
  }
}
