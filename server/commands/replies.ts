import { codeName } from '../values/codes.ts';
import { Binary, Code, Doc, DocBuilder, Double, ServerError, isNumeric, toNumber } from '../values/index.ts';
import type { Command } from './command.ts';
import type { Engine } from './engine.ts';
import type { Operation } from './operation.ts';
import { writeConcernErrorOf } from './sessions/concerns.ts';
import { errorLabels } from './sessions/error-labels.ts';

/** The values of `ok`. */
export const SUCCEEDED = new Double(1);
export const FAILED = new Double(0);
/** MongoDB signs cluster times only to protect a cluster from its clients. */
const NO_SIGNATURE = Doc.of({ hash: new Binary(Buffer.alloc(20)), keyId: 0n });

/** Anything else that was thrown is a defect, or JavaScript running out of stack or memory. */
export function toServerError(thrown: unknown): ServerError {
  if (thrown instanceof ServerError) return thrown;
  const { name, message } = thrown as Error;
  if (name === 'RangeError' && message.includes('call stack'))
    return new ServerError(Code.Overflow, 'Too deeply nested');
  if (name === 'RangeError' && /^Invalid (?:string|array) length|too big|maximum size/.test(message)) {
    return new ServerError(Code.ExceededMemoryLimit, 'A value would be too large');
  }
  return new ServerError(Code.InternalError, `Internal error: ${(thrown as Error).stack ?? String(thrown)}`);
}

function withGossip(reply: DocBuilder, { settings, clock }: Engine): Doc {
  if (settings.replicaSet === undefined) return reply.build();
  const { clusterTime } = clock;
  return reply
    .add('$clusterTime', Doc.of({ clusterTime, signature: NO_SIGNATURE }))
    .add('operationTime', clusterTime)
    .build();
}

export function successReply(result: Doc, command: Command, operation: Operation): Doc {
  const reply = new DocBuilder().addAll(result);
  // A cursor carries its own.
  if (operation.atClusterTime !== undefined && !result.has('cursor'))
    reply.add('atClusterTime', operation.atClusterTime);
  const concernError = writeConcernErrorOf(command, operation);
  if (concernError !== undefined) {
    const code = concernError.get('code');
    const labels = errorLabels(operation, isNumeric(code) ? toNumber(code) : 0, true);
    reply.add('writeConcernError', concernError).add('errorLabels', labels.length > 0 ? labels : undefined);
  }
  return withGossip(reply.add('ok', result.has('ok') ? undefined : SUCCEEDED), operation.engine);
}

/** @param operation absent if the request was too malformed to start one */
export function errorReply(error: ServerError, engine: Engine, operation?: Operation): Doc {
  const { code, message, details } = error;
  const labels = [...error.labels, ...(operation === undefined ? [] : errorLabels(operation, code, false))];
  const reply = new DocBuilder()
    .add('errorLabels', labels.length > 0 ? labels : undefined)
    .add('ok', FAILED)
    .add('errmsg', message)
    .add('code', code)
    .add('codeName', codeName(code))
    .addAll(details ?? Doc.EMPTY)
    .add('writeConcernError', operation?.injected?.writeConcernError);
  return withGossip(reply, engine);
}
