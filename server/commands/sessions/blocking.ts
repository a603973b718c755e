// A write outside a transaction waits for an open one that is in its way, and then tries again.
import { PAUSE } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import { Blocked } from '../../sessions/transactions.ts';
import type { Doc } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

/** A transaction's expiry has no timer, so a waiter looks now and then. */
const EXPIRY_CHECK_MS = 100;

async function outwait(operation: Operation, { holder }: Blocked): Promise<void> {
  const { transactions } = operation.engine;
  for (transactions.abortExpired(); transactions.open.has(holder); transactions.abortExpired()) {
    await operation.wait(holder.ended, EXPIRY_CHECK_MS);
  }
}

/** For a `catch` within long work: waits if an open transaction was what `thrown` is about, and otherwise throws it on. */
export function* waitIfBlocked(operation: Operation, thrown: unknown): Work<void> {
  if (!(thrown instanceof Blocked)) throw thrown;
  operation.deadline.extendNextPause(() => outwait(operation, thrown));
  yield PAUSE;
}

/** Repeats `attempt`, which must change nothing when it is blocked, until it gets through. */
export function* whenUnblocked<T>(operation: Operation, attempt: () => T): Work<T> {
  for (;;) {
    try {
      return attempt();
    } catch (thrown) {
      yield* waitIfBlocked(operation, thrown);
    }
  }
}

/** The executor's step, which does the same for a whole command. */
export async function runUnblocked(operation: Operation, run: () => Doc | Promise<Doc>): Promise<Doc> {
  for (;;) {
    try {
      return await run();
    } catch (thrown) {
      if (!(thrown instanceof Blocked)) throw thrown;
      await outwait(operation, thrown);
    }
  }
}
