import { PAUSE } from '../language/stream.ts';
import type { Pause, Stream } from '../language/stream.ts';
import type { QueryStats } from '../planner/stats.ts';
import type { Namespace } from '../storage/namespace.ts';
import {
  Code,
  MAX_DOCUMENT_BYTES,
  MAX_ENVELOPED_DOCUMENT_BYTES,
  MAX_DEPTH,
  bsonSize,
  fail,
  nestsDeeperThan,
} from '../values/index.ts';
import type { DateTime, Doc, Timestamp } from '../values/index.ts';
import type { Deadline } from './deadline.ts';
import type { Session } from './session.ts';
import type { Tail } from './tail.ts';
import type { Transaction } from './transaction.ts';

/** A document's type byte and index in a batch, at most. */
const BATCH_ITEM_OVERHEAD = 9;

export interface CursorOrigin {
  readonly namespace: Namespace;
  /** The command that opened it. */
  readonly command: Doc;
  readonly created: DateTime;
  readonly stats: QueryStats;
  readonly deadline: Deadline;
  readonly session: Session | undefined;
  /** The client that opened it. */
  readonly peer?: string;
  /** The Stable API flags of the command that opened it. */
  readonly api?: string;
  /** With authentication on: who opened it, and by which command. */
  readonly opener?: { readonly userId: string | undefined; readonly command: Doc; readonly db: string };
  readonly transaction?: Transaction;
  /** The time of its snapshot, outside a transaction. */
  readonly atClusterTime?: Timestamp;
  readonly tail?: Tail;
  /** It ends with this many documents for certain, so the last batch closes it. */
  readonly limit?: number;
  /**
   * Whether a full batch checks for a next document, and so closes the cursor if there is none.
   * MongoDB's `aggregate` does so; its `find` does not.
   */
  readonly looksAhead?: boolean;
  readonly noTimeout?: boolean;
}

/** A result that is read in batches. */
export class Cursor {
  /** Zero until it is registered. */
  id = 0n;
  exhausted = false;
  /** It is tailable, and its last batch ended because there was nothing more for now. */
  drained = false;
  inUse = false;
  lastUsed = 0;
  returned = 0;
  batches = 0;
  private readonly source: Iterator<Doc | Pause>;
  /** Read, but not sent yet. */
  private held: Doc | undefined = undefined;

  constructor(
    stream: Stream,
    readonly origin: CursorOrigin,
  ) {
    this.source = stream[Symbol.iterator]();
  }

  /** Up to `count` documents and 16 MiB. */
  async nextBatch(count: number): Promise<Doc[]> {
    const batch: Doc[] = [];
    const { deadline, tail, limit } = this.origin;
    const looksAhead = this.origin.looksAhead && tail === undefined;
    this.drained = false;
    let bytes = 0;
    while (!this.exhausted && (batch.length < count || (looksAhead && count > 0))) {
      const doc = this.held ?? this.source.next().value;
      this.held = undefined;
      if (doc === PAUSE && tail?.isIdle) {
        tail.isIdle = false;
        this.drained = true;
        break;
      } else if (doc === PAUSE) {
        await deadline.pause();
      } else if (doc === undefined) {
        deadline.check();
        this.exhausted = true;
      } else {
        const size = bsonSize(doc, MAX_ENVELOPED_DOCUMENT_BYTES);
        if (size > MAX_ENVELOPED_DOCUMENT_BYTES) {
          fail(Code.BSONObjectTooLarge, `A result document is larger than ${MAX_DOCUMENT_BYTES} bytes`);
        }
        if (nestsDeeperThan(doc, MAX_DEPTH)) {
          fail(Code.Overflow, `A result document has more than ${MAX_DEPTH} levels of nesting`);
        }
        bytes += size + BATCH_ITEM_OVERHEAD;
        if (batch.length === count || (batch.length > 0 && bytes > MAX_DOCUMENT_BYTES)) {
          this.held = doc;
          break;
        }
        batch.push(doc);
        if (++this.returned === limit) this.exhausted = true;
      }
    }
    return batch;
  }

  close(): void {
    this.exhausted = true;
    this.source.return?.();
  }
}
