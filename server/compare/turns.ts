import { clearTimeout, setTimeout } from '../../driver/wire/timers.ts';

/** A command that takes longer may be waiting for another, such as the commit of a transaction. */
const MAX_TURN_MS = 500;

/** Runs commands one at a time, so that both servers see concurrent clients in the same order. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const earlier = this.last;
    const result = earlier.then(work);
    this.last = earlier.then(() => {
      let timer: NodeJS.Timeout;
      const overdue = new Promise((resolve) => (timer = setTimeout(resolve, MAX_TURN_MS)));
      return Promise.race([Promise.allSettled([result]), overdue]).then(() => clearTimeout(timer));
    });
    return result;
  }
}
