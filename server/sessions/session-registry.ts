import type { Clock } from '../storage/clock.ts';
import { Code, ServerError, fail } from '../values/index.ts';
import type { Binary } from '../values/index.ts';
import type { CursorRegistry } from './cursor-registry.ts';
import type { HeapGuard } from './heap-guard.ts';
import { Session } from './session.ts';
import type { Transactions } from './transactions.ts';

export const SESSION_TIMEOUT_MINUTES = 30;
const MINUTE_MS = 60_000;
const SESSIONS_BETWEEN_MEMORY_CHECKS = 64;

const keyOf = (id: Binary, user: string): string => id.bytes.toString('latin1') + user;

/** The sessions. Idle ones expire when the registry is next used. */
export class SessionRegistry {
  /** MongoDB's `maxSessions`. */
  maxSessions = 1_000_000;
  private readonly sessions = new Map<string, Session>();
  private lastSweep = 0;

  constructor(
    private readonly clock: Clock,
    private readonly cursors: CursorRegistry,
    private readonly transactions: Transactions,
    private readonly heap: HeapGuard,
  ) {}

  all(): Session[] {
    this.expireIdle(this.clock.realNow());
    return [...this.sessions.values()];
  }

  find(id: Binary, user: string): Session | undefined {
    return this.sessions.get(keyOf(id, user));
  }

  /** Starts the session or keeps it alive. */
  use(id: Binary, user: string, now: number, peer: string): Session {
    if (Math.abs(now - this.lastSweep) >= MINUTE_MS) this.expireIdle(now);
    const key = keyOf(id, user);
    const session = this.sessions.get(key) ?? this.start(key, new Session(id, user, now));
    session.lastUse = now;
    session.peer = peer;
    return session;
  }

  /** Ends what the sessions are doing. They keep their transaction numbers. */
  kill(sessions: readonly Session[]): void {
    if (sessions.length === 0) return;
    const reason = new ServerError(Code.Interrupted, 'operation was interrupted');
    for (const session of sessions) {
      session.interrupt(reason);
      if (session.transaction !== undefined) this.transactions.abort(session.transaction);
    }
    const doomed = new Set<Session | undefined>(sessions);
    this.cursors.killWhere(({ origin }) => doomed.has(origin.session));
  }

  end(sessions: readonly Session[]): void {
    this.kill(sessions);
    for (const session of sessions) this.sessions.delete(keyOf(session.id, session.user));
  }

  /** Ends what a client that has vanished left open. A retryable write runs to its end, as it would on MongoDB. */
  abandon(peer: string): void {
    const own = this.all().filter((session) => session.peer === peer);
    this.kill(own.filter(({ holder, transaction }) => holder === undefined || transaction !== undefined));
    this.cursors.killWhere(({ origin }) => origin.session === undefined && origin.peer === peer);
  }

  stop(): void {
    this.end([...this.sessions.values()]);
  }

  private start(key: string, session: Session): Session {
    const { size } = this.sessions;
    if (size >= this.maxSessions) fail(Code.TooManyLogicalSessions, `There are ${size} sessions already`);
    if ((size + 1) % SESSIONS_BETWEEN_MEMORY_CHECKS === 0) this.heap.checkRoom('another session');
    this.sessions.set(key, session);
    return session;
  }

  private expireIdle(now: number): void {
    this.lastSweep = now;
    const cutoff = now - SESSION_TIMEOUT_MINUTES * MINUTE_MS;
    this.end([...this.sessions.values()].filter(({ lastUse, holder }) => lastUse <= cutoff && holder === undefined));
  }
}
