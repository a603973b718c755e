// The places at which fail points fire.
import type { Cursor } from '../../sessions/cursor.ts';
import { Code, ServerError, fail, getNested } from '../../values/index.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import type { CommandFailure } from './fail-points.ts';

function namespaceOf({ request, db }: Operation): string {
  const collection = request.keys[0] === 'getMore' ? request.get('collection') : request.valueAt(0);
  return typeof collection === 'string' ? `${db}.${collection}` : db;
}

function isAimedAt(failure: CommandFailure, command: Command, operation: Operation): boolean {
  const { client, request } = operation;
  const { failCommands = [], failAllCommands, appName, namespace, threadName } = failure;
  // A handshake can be failed too, and it is what brings the name.
  const application = getNested(client.metadata ?? request, [
    ...(client.metadata ? [] : ['client']),
    'application',
    'name',
  ]);
  return (
    command.name !== 'configureFailPoint' &&
    (failAllCommands === true ||
      failCommands.some((name) => name === command.name || command.aliases?.includes(name))) &&
    (appName === undefined || appName === application) &&
    (namespace === undefined || namespace === namespaceOf(operation)) &&
    (threadName === undefined || threadName === `conn${client.id}`)
  );
}

function hangUp({ client }: Operation): never {
  client.close?.();
  return fail(Code.ClientDisconnect, 'A fail point closed the connection');
}

/** The executor's step. It comes before the session is touched, so an injected error aborts no transaction. */
export async function applyFailPoints(command: Command, operation: Operation): Promise<void> {
  const { failPoints } = operation.engine;
  const timed = Boolean(operation.generic.maxTimeMS) && command.name !== 'getMore';
  if (timed && failPoints.fire('maxTimeNeverTimeOut')) operation.deadline.limitTo(0);
  const failure = failPoints.fire('failCommand', (data) => isAimedAt(data, command, operation));
  if (failure !== undefined) {
    operation.injected = failure;
    if (failure.blockConnection) await operation.wait(undefined, failure.blockTimeMS ?? 0);
    if (failure.closeConnection) hangUp(operation);
    if (failure.errorCode !== undefined) {
      fail(failure.errorCode, "Failing command via 'failCommand' failpoint", failure.errorExtraInfo);
    }
  }
  if (timed && failPoints.fire('maxTimeAlwaysTimeOut')) timeOut();
}

function timeOut(): never {
  return fail(Code.MaxTimeMSExpired, 'operation exceeded time limit');
}

/** Comes once a `getMore` has its cursor, which a failure here ends. */
export function failGetMore(operation: Operation, cursor: Cursor): void {
  const { failPoints, cursors } = operation.engine;
  if (!failPoints.anyArmed) return;
  const {
    deadline,
    namespace: { full },
  } = cursor.origin;
  const late = deadline.isLimited && failPoints.fire('maxTimeAlwaysTimeOut') !== undefined;
  const failure = failPoints.fire('failGetMoreAfterCursorCheckout', ({ namespace = full }) => namespace === full);
  if (failure === undefined && !late) return;
  cursors.kill(cursor);
  if (failure === undefined) timeOut();
  if (failure.closeConnection) hangUp(operation);
  fail(failure.errorCode ?? Code.InternalError, "Hit the 'failGetMoreAfterCursorCheckout' failpoint");
}

/** Comes before a statement of a retryable write. Unless it is given a code, the statement applies and the reply is lost. */
export function failRetryableWrite(operation: Operation): void {
  const failure = operation.engine.failPoints.fire('onPrimaryTransactionalWrite');
  if (failure === undefined) return;
  if (failure.closeConnection !== false) operation.client.close?.();
  const code = failure.failBeforeCommitExceptionCode;
  if (code === undefined) return;
  operation.deadline.kill(new ServerError(code, "Failing write via 'onPrimaryTransactionalWrite' failpoint"));
  operation.checkInterrupt();
}
