import { field, required, skippingNulls } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import type { Cursor } from '../../sessions/cursor.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { checkSameApi } from '../connection/stable-api.ts';
import { batchReply } from '../cursor-reply.ts';
import { failGetMore } from '../fail-points/triggers.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { unsupported } from './fields.ts';

const CURSOR_HAS_NO_SESSION = 50736;
const CURSOR_NEEDS_SESSION = 50737;
const CURSOR_IN_OTHER_SESSION = 50738;
const CURSOR_HAS_NO_TRANSACTION = 50739;
const CURSOR_NEEDS_TRANSACTION = 50740;

const DEFAULT_AWAIT_MS = 1000;

const term: Field<never> = (value, where) => unsupported(field.long(value, where), where);

const cursorIds = skippingNulls(field.arrayOf(field.long));

function checkSameSession({ id, origin }: Cursor, { session, transaction }: Operation): void {
  if (origin.session !== session) {
    if (origin.session === undefined) fail(CURSOR_HAS_NO_SESSION, `Cursor ${id} was not created in a session`);
    fail(
      session === undefined ? CURSOR_NEEDS_SESSION : CURSOR_IN_OTHER_SESSION,
      `Cursor ${id} belongs to another session`,
    );
  }
  if (origin.transaction === transaction) return;
  if (origin.transaction === undefined)
    fail(CURSOR_HAS_NO_TRANSACTION, `Cursor ${id} was not created in a transaction`);
  fail(CURSOR_NEEDS_TRANSACTION, `Cursor ${id} belongs to a transaction`);
}

export const getMore = defineCommand({
  name: 'getMore',
  stable: true,
  allowedInTransaction: true,
  fields: { getMore: required(field.long), collection: required(field.string), batchSize: field.integerIn(0), term },
  run({ getMore: id, collection, batchSize }, operation) {
    const namespace = operation.namespace(collection);
    const cursor = operation.engine.cursors.get(id) ?? fail(Code.CursorNotFound, `cursor id ${id} not found`);
    checkSameSession(cursor, operation);
    checkSameApi(operation, cursor.origin.api);
    if (cursor.inUse) fail(Code.CursorInUse, `cursor id ${id} is already in use`);
    if (cursor.origin.namespace.full !== namespace.full) {
      fail(Code.Unauthorized, `Cursor ${id} belongs to ${cursor.origin.namespace.full}, not to ${namespace.full}`);
    }
    const { deadline, tail } = cursor.origin;
    const { maxTimeMS } = operation.generic;
    if (maxTimeMS && !tail?.awaitData)
      fail(Code.BadValue, 'cannot set maxTimeMS on getMore command for a non-awaitData cursor');
    operation.deadline = deadline;
    operation.stats = cursor.origin.stats.forNextBatch();
    operation.tail = tail;
    deadline.resume();
    // On an awaitData cursor, maxTimeMS says how long to wait, and running out of it is no error.
    if (tail?.awaitData) deadline.limitTo(0);
    failGetMore(operation, cursor);
    const awaitMs = tail?.awaitData ? (maxTimeMS ?? DEFAULT_AWAIT_MS) : 0;
    return batchReply(operation, cursor, 'nextBatch', batchSize || Infinity, false, awaitMs);
  },
});

export const killCursors = defineCommand({
  name: 'killCursors',
  stable: true,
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
