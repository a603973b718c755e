/*
 * Decides when a client has vanished. A closed connection does not say so, since pools close idle ones
 * while a cursor or a transaction is open. A client is gone once all its connections, its monitors'
 * included, have stayed closed for a while. Clients that describe themselves alike count as one, which
 * errs on the side of keeping what MongoDB would keep.
 */
import { clearTimeout, setTimeout } from '../../driver/wire/timers.ts';

export class Abandonment {
  /** Time for a driver to reconnect. */
  graceMs = 10_000;
  private readonly timers = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly isConnected: (peer: string) => boolean,
    private readonly cleanUp: (peer: string) => void,
  ) {}

  /** Says that one of the peer's connections has closed. */
  suspect(peer: string): void {
    clearTimeout(this.timers.get(peer));
    const decide = (): void => {
      this.timers.delete(peer);
      if (!this.isConnected(peer)) this.cleanUp(peer);
    };
    this.timers.set(peer, setTimeout(decide, this.graceMs).unref());
  }

  stop(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }
}
