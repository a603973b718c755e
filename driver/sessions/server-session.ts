import { type Binary, UUID } from 'bson';
import { monotonicNow } from '../wire/timers.ts';

export interface ServerSessionId {
  id: Binary;
}

/** A session as the server knows it. Many client sessions use one in turn. */
export class ServerSession {
  readonly id: ServerSessionId = { id: new UUID() };
  /** The number of its latest transaction or retryable write. */
  txnNumber = 0;
  /** Whether a command was cut off, and so may still be running under this id. */
  isDirty = false;
  /** A minute before the server would forget it. */
  expiresAt = Infinity;

  touch(timeoutMinutes: number): void {
    this.expiresAt = monotonicNow() + (timeoutMinutes - 1) * 60_000;
  }
}

/** Reuses the most recent session first, so that the server holds as few as it can. */
export class ServerSessionPool {
  private readonly idle: ServerSession[] = [];

  acquire(): ServerSession {
    const session = this.idle.pop();
    if (!session || session.expiresAt > monotonicNow()) return session ?? new ServerSession();
    return this.acquire();
  }

  release(session: ServerSession): void {
    if (!session.isDirty) this.idle.push(session);
  }

  /** Empties the pool, and gives the ids for `endSessions`. */
  drain(): ServerSessionId[] {
    return this.idle.splice(0).map(({ id }) => id);
  }
}
