import { PAUSE } from '../language/stream.ts';
import type { Pause, Stream } from '../language/stream.ts';
import type { Signal } from '../storage/signal.ts';
import type { Doc } from '../values/index.ts';

/**
 * Makes a cursor tailable. Its source does not end when it runs out of documents: it does
 * `yield tail.idle()` and looks again. Every stage hands that on as the pause that it is, and the
 * cursor then ends its batch or waits for `grew`.
 */
export class Tail {
  /** Set by the source with its pause, and cleared by the cursor. */
  isIdle = false;
  readonly isChangeStream: boolean = false;

  constructor(
    readonly grew: Signal,
    /** Whether a `getMore` that finds nothing waits. */
    readonly awaitData: boolean,
  ) {}

  idle(): Pause {
    this.isIdle = true;
    return PAUSE;
  }

  /** The last step between the command's stream and its cursor. */
  deliver(results: Stream): Stream {
    return results;
  }

  /** A change stream's `postBatchResumeToken`. `drained` says that the batch holds all that there was. */
  resumeToken(_batch: readonly Doc[], _drained: boolean): Doc | undefined {
    return undefined;
  }
}
