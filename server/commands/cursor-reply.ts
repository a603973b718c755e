import type { Stream } from '../language/stream.ts';
import { Cursor } from '../sessions/cursor.ts';
import type { CursorOrigin } from '../sessions/cursor.ts';
import { Doc } from '../values/index.ts';
import type { Operation } from './operation.ts';

const DEFAULT_FIRST_BATCH = 101;

export interface CursorRequest extends Omit<CursorOrigin, 'deadline' | 'sessionId'> {
  readonly batchSize?: number;
  readonly singleBatch?: boolean;
}

/** Reads a batch, keeps the cursor if there may be more, and returns the reply. */
export async function batchReply(
  { engine }: Operation,
  cursor: Cursor,
  batchName: 'firstBatch' | 'nextBatch',
  count: number,
  singleBatch = false,
): Promise<Doc> {
  let stillOpen = false;
  cursor.inUse = true;
  try {
    const batch = await cursor.nextBatch(count);
    stillOpen = !cursor.exhausted && !singleBatch;
    if (stillOpen) engine.cursors.park(cursor);
    const id = stillOpen ? cursor.id : 0n;
    return Doc.of({ cursor: Doc.of({ [batchName]: batch, id, ns: cursor.origin.namespace.full }) });
  } finally {
    cursor.inUse = false;
    if (!stillOpen) engine.cursors.kill(cursor);
  }
}

/** The reply of a command that returns a cursor. */
export function cursorReply(operation: Operation, stream: Stream, request: CursorRequest): Promise<Doc> {
  const cursor = new Cursor(stream, {
    ...request,
    deadline: operation.deadline,
    sessionId: operation.generic.lsid?.id,
  });
  return batchReply(operation, cursor, 'firstBatch', request.batchSize ?? DEFAULT_FIRST_BATCH, request.singleBatch);
}
