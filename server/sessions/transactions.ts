import type { Catalog } from '../storage/catalog.ts';
import type { ChangeLog } from '../storage/change-log.ts';
import type { Clock } from '../storage/clock.ts';
import type { Collection } from '../storage/collection.ts';
import type { Namespace } from '../storage/namespace.ts';
import type { RecordId } from '../storage/ordered-index.ts';
import { Code, ServerError } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { uniqueKeysChanged } from './claims.ts';
import type { CursorRegistry } from './cursor-registry.ts';
import type { Session } from './session.ts';
import { writeConflict } from './transaction.ts';
import type { Transaction } from './transaction.ts';

/** Thrown at a write outside any transaction, before it has changed anything: it must wait for `holder`, and try again. */
export class Blocked extends Error {
  constructor(readonly holder: Transaction) {
    super('An open transaction is in the way');
  }
}

/** What transactions need of the server. */
export interface TransactionHost {
  readonly catalog: Catalog;
  readonly changes: ChangeLog;
  readonly clock: Clock;
  readonly cursors: CursorRegistry;
}

/** The open transactions, and the referee between them and all other writers. */
export class Transactions {
  /** MongoDB's `transactionLifetimeLimitSeconds`. */
  lifetimeSeconds = 60;
  readonly totals = { started: 0, committed: 0, aborted: 0 };
  /** The oldest comes first. */
  readonly open = new Map<Transaction, Session>();

  constructor(private readonly host: TransactionHost) {}

  begin(session: Session, transaction: Transaction): void {
    session.transaction = transaction;
    session.state = 'open';
    this.open.set(transaction, session);
    this.totals.started++;
  }

  commit(transaction: Transaction): void {
    transaction.applyTo(this.host.catalog);
    this.end(transaction, 'committed');
    if (transaction.changes.length > 0) this.host.changes.commit(transaction.changes, transaction.author);
  }

  /** @param reason ends the command that the transaction is running, if it is not that command which aborts it */
  abort(transaction: Transaction, reason?: ServerError): void {
    if (reason !== undefined) this.open.get(transaction)?.interrupt(reason);
    this.end(transaction, 'aborted');
  }

  /** Runs whenever an open transaction could matter, so expiry needs no timer. */
  abortExpired(): void {
    if (this.open.size === 0) return;
    const cutoff = this.host.clock.realNow() - this.lifetimeSeconds * 1000;
    for (const transaction of this.open.keys()) {
      if (transaction.startedAt > cutoff) return;
      this.abort(transaction, new ServerError(Code.TransactionExceededLifetimeLimitSeconds, 'The transaction expired'));
    }
  }

  /** Comes before each write of a document. A `writer` that is a transaction never waits: it gets a conflict. */
  admitWrite(
    writer: Transaction | undefined,
    collection: Collection,
    id: RecordId,
    before: Doc | undefined,
    after: Doc | undefined,
  ): void {
    if (this.open.size === 0) return;
    const keys = uniqueKeysChanged(collection, before, after);
    for (const other of this.open.keys()) {
      if (other === writer || !other.hasClaimed(collection, id, keys)) continue;
      throw writer === undefined ? new Blocked(other) : writeConflict();
    }
    writer?.claim(this.host.catalog, collection, id, before, keys);
  }

  /** Comes before a change to a collection's name, options or indexes. */
  admitAlteration(namespace: Namespace): void {
    for (const other of this.open.keys()) if (other.used.has(namespace.full)) throw new Blocked(other);
  }

  private end(transaction: Transaction, outcome: 'committed' | 'aborted'): void {
    const session = this.open.get(transaction);
    if (session === undefined) return;
    this.open.delete(transaction);
    session.transaction = undefined;
    session.state = outcome;
    this.totals[outcome]++;
    this.host.cursors.killWhere(({ origin }) => origin.transaction === transaction);
    transaction.ended.notify();
  }
}
