import type * as Crypto from 'node:crypto';
import { load } from '../../driver/wire/load.ts';
import { Signal } from '../storage/signal.ts';
import { Binary, Doc } from '../values/index.ts';
import type { ServerError } from '../values/index.ts';
import type { Deadline } from './deadline.ts';
import type { Transaction } from './transaction.ts';

/** How a session's id names its user, who is `user@db`, or empty without authentication. */
export const userDigest = (user: string): Binary =>
  new Binary(load<typeof Crypto>('node:crypto').createHash('sha256').update(user).digest());

/** A logical session. Only its latest `txnNumber` counts, which is a retryable write's or a transaction's. */
export class Session {
  txnNumber = -1n;
  state: 'retryableWrite' | 'open' | 'committed' | 'aborted' = 'retryableWrite';
  /** Present while `state` is `open`. */
  transaction: Transaction | undefined = undefined;
  /** The Stable API flags of the command that began its latest transaction. */
  transactionApi: string | undefined = undefined;
  /** The retryable write: its command, and the results of the statements that it has applied, by their index. */
  applied: { readonly command: string; readonly results: unknown[] } | undefined = undefined;
  /** The command that holds the session. Those with a `txnNumber` take turns. */
  holder: { readonly deadline: Deadline } | undefined = undefined;
  readonly released = new Signal();
  /** The client that used it last. */
  peer = '';
  private fullId: Doc | undefined = undefined;

  constructor(
    readonly id: Binary,
    readonly user: string,
    /** By the real time. */
    public lastUse: number,
  ) {}

  /** As listings and change events show it. */
  get lsid(): Doc {
    return (this.fullId ??= Doc.of({ id: this.id, uid: userDigest(this.user) }));
  }

  interrupt(reason: ServerError): void {
    this.holder?.deadline.kill(reason);
  }
}
