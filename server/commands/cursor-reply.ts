import { monotonicNow } from '../../driver/wire/timers.ts';
import type { Stream } from '../language/stream.ts';
import { Cursor } from '../sessions/cursor.ts';
import type { CursorOrigin } from '../sessions/cursor.ts';
import { Doc, DocBuilder } from '../values/index.ts';
import { peerOf } from './client.ts';
import { declaredApi } from './connection/stable-api.ts';
import type { Operation } from './operation.ts';

const DEFAULT_FIRST_BATCH = 101;
const UNWATCHED_CURSORS = 8;

export interface CursorRequest extends Omit<
  CursorOrigin,
  'command' | 'created' | 'stats' | 'deadline' | 'session' | 'api' | 'opener' | 'transaction' | 'atClusterTime' | 'tail'
> {
  readonly batchSize?: number;
  readonly singleBatch?: boolean;
}

/** An `awaitData` cursor that has nothing waits for something, for so long at most. */
async function awaitBatch(operation: Operation, cursor: Cursor, count: number, milliseconds: number): Promise<Doc[]> {
  const end = monotonicNow() + milliseconds;
  const { grew } = cursor.origin.tail!;
  for (;;) {
    const seen = grew.count;
    const batch = await cursor.nextBatch(count);
    if (batch.length > 0 || !cursor.drained || monotonicNow() >= end) return batch;
    if (grew.count === seen) await operation.wait(grew, end - monotonicNow());
  }
}

/** Reads a batch, keeps the cursor if there may be more, and returns the reply. */
export async function batchReply(
  operation: Operation,
  cursor: Cursor,
  batchName: 'firstBatch' | 'nextBatch',
  count: number,
  singleBatch = false,
  awaitMs = 0,
): Promise<Doc> {
  const { engine } = operation;
  const { namespace, tail, atClusterTime } = cursor.origin;
  let stillOpen = false;
  cursor.inUse = true;
  operation.cursor = cursor;
  try {
    const batch = await (awaitMs > 0 ? awaitBatch(operation, cursor, count, awaitMs) : cursor.nextBatch(count));
    cursor.batches++;
    engine.monitor.documents.returned += batch.length;
    const staysOpen = !cursor.exhausted && !singleBatch;
    if (staysOpen && cursor.id === 0n && engine.cursors.size >= UNWATCHED_CURSORS)
      engine.heap.checkRoom('another cursor');
    stillOpen = staysOpen;
    if (stillOpen) engine.cursors.park(cursor);
    const id = stillOpen ? cursor.id : 0n;
    const reply = new DocBuilder()
      .add(batchName, batch)
      .add('postBatchResumeToken', tail?.resumeToken(batch, cursor.drained))
      .add('id', id)
      .add('ns', namespace.full)
      .add('atClusterTime', atClusterTime);
    return Doc.of({ cursor: reply.build() });
  } finally {
    cursor.inUse = false;
    if (!stillOpen) engine.cursors.kill(cursor);
  }
}

/** The reply of a command that returns a cursor, which is tailable if `operation.tail` is set. */
export function cursorReply(operation: Operation, stream: Stream, request: CursorRequest): Promise<Doc> {
  const { engine, client, db, deadline, session, transaction, atClusterTime, tail } = operation;
  const cursor = new Cursor(tail?.deliver(stream) ?? stream, {
    command: operation.request,
    created: operation.now,
    stats: operation.stats,
    deadline,
    session,
    peer: peerOf(client),
    api: declaredApi(operation),
    opener: engine.settings.auth ? { userId: client.login?.user.id, command: operation.request, db } : undefined,
    transaction,
    atClusterTime,
    tail,
    ...request,
  });
  return batchReply(operation, cursor, 'firstBatch', request.batchSize ?? DEFAULT_FIRST_BATCH, request.singleBatch);
}
