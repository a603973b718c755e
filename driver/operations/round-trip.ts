import type { Document } from 'bson';
import { Code } from '../errors/codes.ts';
import { MongoServerError, MongoWriteConcernError } from '../errors/errors.ts';
import type { Connection } from '../transport/connection.ts';
import { documentTooLarge, type Reply } from '../transport/serializer.ts';
import { buildOpMsg, MsgFlag, requestIdOf } from '../wire/index.ts';
import type { Call } from './call.ts';
import { commandNameOf, CommandObserver, isSensitive } from './command-events.ts';
import type { Payload } from './traits.ts';

/** How far a command may exceed the largest document, so that it can wrap one. */
export const COMMAND_OVERHEAD = 16 * 1024;
/** Room to leave in a full message for its headers and the fields that any command carries. */
export const ENVELOPE_ALLOWANCE = 1000;

const UNACKNOWLEDGED: Document = Object.freeze({ ok: 1 });

export function encodeMessage(call: Call, connection: Connection, payload: Payload, expectsReply: boolean): Buffer {
  const body = call.scope.serializer.encodeVerbatim(payload.command);
  if (body.length > connection.peer.maxBsonObjectSize + COMMAND_OVERHEAD) throw documentTooLarge();
  return buildOpMsg(body, ++call.core.lastRequestId, 0, expectsReply ? 0 : MsgFlag.moreToCome, payload.sequences);
}

function mayCompress(command: Document): boolean {
  return !isSensitive(command) && !/^(hello|ismaster)$/i.test(commandNameOf(command));
}

/** Sends an encoded command and reads its reply. Throws if the command or its write concern failed. */
export async function roundTrip(
  call: Call,
  connection: Connection,
  payload: Payload,
  message: Buffer,
  expectsReply: boolean,
): Promise<Reply> {
  const { core, scope, deadline } = call;
  const { options } = core;
  const observer = options.monitorCommands
    ? new CommandObserver(call, requestIdOf(message), connection, payload)
    : undefined;
  const silenceMS = deadline.timeoutMS === undefined ? options.socketTimeoutMS : 0;
  let reply: Reply;
  try {
    if (connection.compressor && mayCompress(payload.command)) {
      message = await connection.compress(message, options.zlibCompressionLevel);
    }
    if (expectsReply) {
      reply = scope.serializer.decode(await connection.exchange(message, deadline, silenceMS));
    } else {
      await connection.post(message, deadline, silenceMS);
      reply = { fields: UNACKNOWLEDGED, values: UNACKNOWLEDGED };
    }
    if (reply.fields.$clusterTime && !core.isInProcess) core.advanceClusterTime(reply.fields.$clusterTime);
    if (call.isExplicit) call.session.learn(reply.fields);
    if (!reply.fields.ok) throw new MongoServerError(reply.fields);
  } catch (error) {
    observer?.failed(error as Error);
    throw error;
  }
  observer?.succeeded(reply.values);
  const { writeConcernError, writeErrors } = reply.fields;
  if (writeConcernError) throw new MongoWriteConcernError(reply.fields);
  if (writeErrors && deadline.timeoutMS !== undefined) {
    const expired = writeErrors.find(({ code }: Document) => code === Code.MaxTimeMSExpired);
    if (expired) throw new MongoServerError(expired);
  }
  return reply;
}
