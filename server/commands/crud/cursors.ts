import { field, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import type { Cursor } from '../../sessions/cursor.ts';
import { Code, Doc, fail, valuesEqual } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { batchReply } from '../cursor-reply.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { unsupported } from './fields.ts';

const CURSOR_HAS_NO_SESSION = 50736;
const CURSOR_NEEDS_SESSION = 50737;
const CURSOR_IN_OTHER_SESSION = 50738;

const term: Field<never> = (value, where) => unsupported(field.long(value, where), where);

/** Nulls in the list are passed over. */
const cursorIds: Field<bigint[]> = (value, where) =>
  field.arrayOf(field.long)(
    field.array(value, where).filter((id) => id !== null),
    where,
  );

function checkSameSession({ id, origin }: Cursor, { generic }: Operation): void {
  const sessionId = generic.lsid?.id;
  if (valuesEqual(origin.sessionId, sessionId)) return;
  if (origin.sessionId === undefined) fail(CURSOR_HAS_NO_SESSION, `Cursor ${id} was not created in a session`);
  fail(
    sessionId === undefined ? CURSOR_NEEDS_SESSION : CURSOR_IN_OTHER_SESSION,
    `Cursor ${id} belongs to another session`,
  );
}

export const getMore = defineCommand({
  name: 'getMore',
  allowedInTransaction: true,
  fields: { getMore: required(field.long), collection: required(field.string), batchSize: field.integerIn(0), term },
  run({ getMore: id, collection, batchSize }, operation) {
    const namespace = operation.namespace(collection);
    const cursor = operation.engine.cursors.get(id) ?? fail(Code.CursorNotFound, `cursor id ${id} not found`);
    checkSameSession(cursor, operation);
    if (cursor.inUse) fail(Code.CursorInUse, `cursor id ${id} is already in use`);
    if (cursor.origin.namespace.full !== namespace.full) {
      fail(Code.Unauthorized, `Cursor ${id} belongs to ${cursor.origin.namespace.full}, not to ${namespace.full}`);
    }
    if (operation.generic.maxTimeMS)
      fail(Code.BadValue, 'cannot set maxTimeMS on getMore command for a non-awaitData cursor');
    operation.deadline = cursor.origin.deadline;
    operation.deadline.resume();
    return batchReply(operation, cursor, 'nextBatch', batchSize || Infinity);
  },
});

export const killCursors = defineCommand({
  name: 'killCursors',
  allowedInTransaction: true,
  fields: { killCursors: collectionName, cursors: required(cursorIds) },
  run({ killCursors: name, cursors: ids }, operation) {
    operation.namespace(name);
    const { cursors } = operation.engine;
    const cursorsKilled: bigint[] = [];
    const cursorsNotFound: bigint[] = [];
    for (const id of ids) {
      const cursor = cursors.get(id);
      if (cursor !== undefined) cursors.kill(cursor);
      (cursor === undefined ? cursorsNotFound : cursorsKilled).push(id);
    }
    return Doc.of({ cursorsKilled, cursorsNotFound, cursorsAlive: [], cursorsUnknown: [] });
  },
});
