import { dateNow } from '../../driver/wire/timers.ts';
import { Timestamp } from '../values/index.ts';

/** The server's own time of day, and its cluster time, which never goes back. */
export class Clock {
  private latest = new Timestamp(Math.floor(dateNow() / 1000), 1);

  /** Milliseconds since the epoch. */
  now(): number {
    return dateNow();
  }

  get clusterTime(): Timestamp {
    return this.latest;
  }

  /** Moves cluster time on to a later one that a client has seen. */
  catchUp(time: Timestamp): void {
    this.latest = time;
  }

  /** Moves cluster time on, for a write. */
  tick(now = this.now()): Timestamp {
    const seconds = Math.floor(now / 1000);
    const { latest } = this;
    this.latest =
      seconds > latest.seconds ? new Timestamp(seconds, 1) : new Timestamp(latest.seconds, latest.increment + 1);
    return this.latest;
  }
}
