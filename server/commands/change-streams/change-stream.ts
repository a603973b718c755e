/*
 * A change stream is a position in the change log, and stands at both ends of its pipeline. `events`
 * feeds the pipeline, building each event as it is asked for. The stages that may follow take one
 * document at a time, so whatever reaches `deliver` stems from the latest event, and is checked against it.
 */
import { PAUSE, SLICE_LENGTH } from '../../language/stream.ts';
import type { Stream } from '../../language/stream.ts';
import { Tail } from '../../sessions/tail.ts';
import { Code, Timestamp, compareValues, fail, valuesIdentical } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import type { Engine } from '../engine.ts';
import { buildEvent, invalidateEvent, invalidates, missingImage, visibleChange } from './events.ts';
import type { EventOptions } from './events.ts';
import { markAt, tokenOf } from './resume-token.ts';
import type { ResumePoint } from './resume-token.ts';
import { splitEvent } from './split.ts';

function historyLost(): never {
  return fail(
    Code.ChangeStreamHistoryLost,
    'Resume of change stream was not possible, as the resume point may no longer be in the oplog.',
  );
}

const fatal = (message: string): never => fail(Code.ChangeStreamFatalError, message);

const justAfter = ({ seconds, increment }: Timestamp): Timestamp => new Timestamp(seconds, increment + 1);

export class ChangeStream extends Tail {
  override readonly isChangeStream = true;
  /** Whether the pipeline ends in `$changeStreamSplitLargeEvent`. */
  splitsLargeEvents = false;
  private readonly start: ResumePoint;
  /** How far the log has been read. */
  private point: ResumePoint;
  private latestEvent: Doc | undefined = undefined;

  /** Without a `start`, it reports what happens from now on. */
  constructor(
    private readonly engine: Engine,
    private readonly options: EventOptions,
    start: ResumePoint | undefined,
  ) {
    super(engine.changes.grew, true);
    this.point = this.start = start ?? markAt(justAfter(engine.clock.clusterTime));
  }

  /** Endless, unless it is invalidated. */
  events(): Stream {
    this.engine.changes.retain();
    return this.eventsFrom(this.startPosition());
  }

  override *deliver(results: Stream): Stream {
    for (const result of results) {
      if (result === PAUSE) {
        yield PAUSE;
        continue;
      }
      const event = this.latestEvent!;
      if (!valuesIdentical(result.get('_id'), event.get('_id'))) {
        fatal("The pipeline changed an event's _id field, which is its resume token, so the stream could not resume");
      }
      // Only now, since an event that the pipeline leaves out needs no image.
      const missing = missingImage(event, this.options);
      if (missing) fail(Code.NoMatchingDocument, `The change stream requires ${missing}, but that image was not found`);
      if (!this.splitsLargeEvents) yield result;
      else yield* splitEvent(result, this.point).slice(this.point.fragment);
    }
  }

  override resumeToken(batch: readonly Doc[], drained: boolean): Doc {
    return drained || batch.length === 0 ? tokenOf(this.point) : (batch.at(-1)!.get('_id') as Doc);
  }

  /** The position of the change that the start names, or of the first after a mark. */
  private startPosition(): number {
    const { changes } = this.engine;
    const { time, ordinal, kind, fragment } = this.start;
    const first = changes.seek(time);
    const mayBeLost = changes.lostUpTo !== undefined && compareValues(time, changes.lostUpTo) <= 0;
    if (kind === 'mark') return mayBeLost ? historyLost() : first;
    if (fragment && !this.splitsLargeEvents) fatal('Resuming within a split event needs $changeStreamSplitLargeEvent');
    const position = first + ordinal - (changes.at(first)?.ordinal ?? 0);
    const named = changes.at(position);
    if (named !== undefined && compareValues(named.time, time) === 0) {
      if (visibleChange(named.change, { ...this.options, showExpandedEvents: true })) return position;
    } else if (mayBeLost || compareValues(time, changes.beganAt) < 0) historyLost();
    return fatal('cannot resume stream; the resume token was not found');
  }

  private *eventsFrom(first: number): Stream {
    const { engine, options, start } = this;
    const { changes } = engine;
    for (let position = first; ; position++) {
      while (position === changes.end) {
        const now = justAfter(engine.clock.clusterTime);
        if (compareValues(now, start.time) > 0) this.point = markAt(now);
        yield this.idle();
      }
      const committed = changes.at(position) ?? historyLost();
      const { time, ordinal } = committed;
      const change = compareValues(time, start.time) < 0 ? undefined : visibleChange(committed.change, options);
      // What the client has already had of the change that it resumes from.
      const seen = position === first && start.kind !== 'mark' ? start : undefined;
      if (change !== undefined && (seen === undefined || seen.fragment)) {
        const point = { time, ordinal, kind: 'event' } as const;
        this.point = seen ?? point;
        yield (this.latestEvent = buildEvent(tokenOf(point), committed, change, options, engine.catalog));
      }
      if (change !== undefined && invalidates(change, options) && seen?.kind !== 'invalidate') {
        this.point = { time, ordinal, kind: 'invalidate' };
        yield (this.latestEvent = invalidateEvent(tokenOf(this.point), committed));
        return;
      }
      if (position % SLICE_LENGTH === 0) yield PAUSE;
    }
  }
}
