import { clearTimeout, setTimeout } from '../../driver/wire/timers.ts';
import type { Clock } from '../storage/clock.ts';
import { Code, ServerError } from '../values/index.ts';
import type { Binary } from '../values/index.ts';
import type { CursorRegistry } from './cursor-registry.ts';
import { Session } from './session.ts';
import type { Transactions } from './transactions.ts';

export const SESSION_TIMEOUT_MINUTES = 30;
const MINUTE_MS = 60_000;

const keyOf = (id: Binary, user: string): string => id.bytes.toString('latin1') + user;

/** The sessions. Idle ones expire when the registry is next used. */
export class SessionRegistry {
  /** How long a session's transaction and cursors outlive its last connection: time for a driver to reconnect. */
  graceMs = 3000;
  private readonly sessions = new Map<string, Session>();
  private readonly byConnection = new Map<object, Set<Session>>();
  private readonly graceTimers = new Map<Session, NodeJS.Timeout>();
  private lastSweep = 0;

  constructor(
    private readonly clock: Clock,
    private readonly cursors: CursorRegistry,
    private readonly transactions: Transactions,
  ) {}

  all(): Session[] {
    this.expireIdle(this.clock.realNow());
    return [...this.sessions.values()];
  }

  find(id: Binary, user: string): Session | undefined {
    return this.sessions.get(keyOf(id, user));
  }

  /** Starts the session or keeps it alive. `connection` is left out if that has closed. */
  use(id: Binary, user: string, now: number, connection?: object): Session {
    if (Math.abs(now - this.lastSweep) >= MINUTE_MS) this.expireIdle(now);
    const key = keyOf(id, user);
    let session = this.sessions.get(key);
    if (session === undefined) this.sessions.set(key, (session = new Session(id, user, now)));
    session.lastUse = now;
    if (connection !== undefined) this.attach(session, connection);
    else if (session.connections === 0) this.startGrace([session]);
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
    for (const session of sessions) {
      this.sessions.delete(keyOf(session.id, session.user));
      this.endGrace(session);
      if (session.connections > 0) for (const used of this.byConnection.values()) used.delete(session);
    }
  }

  disconnect(connection: object): void {
    const used = [...(this.byConnection.get(connection) ?? [])];
    this.byConnection.delete(connection);
    this.startGrace(used.filter((session) => --session.connections === 0));
  }

  stop(): void {
    this.graceMs = Infinity;
    this.end([...this.sessions.values()]);
  }

  private attach(session: Session, connection: object): void {
    let used = this.byConnection.get(connection);
    if (used === undefined) this.byConnection.set(connection, (used = new Set()));
    if (used.has(session)) return;
    used.add(session);
    session.connections++;
    this.endGrace(session);
  }

  private startGrace(sessions: readonly Session[]): void {
    if (this.graceMs === Infinity) return;
    for (const session of sessions) {
      this.endGrace(session);
      const abandon = (): void => {
        this.graceTimers.delete(session);
        // A retryable write runs to its end, as it would on MongoDB.
        if (session.holder === undefined || session.transaction !== undefined) this.kill([session]);
      };
      this.graceTimers.set(session, setTimeout(abandon, this.graceMs).unref());
    }
  }

  private endGrace(session: Session): void {
    clearTimeout(this.graceTimers.get(session));
    this.graceTimers.delete(session);
  }

  private expireIdle(now: number): void {
    this.lastSweep = now;
    const cutoff = now - SESSION_TIMEOUT_MINUTES * MINUTE_MS;
    this.end([...this.sessions.values()].filter(({ lastUse, holder }) => lastUse <= cutoff && holder === undefined));
  }
}
