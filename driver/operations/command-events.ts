import type { Document } from 'bson';
import type { CommandStartedEvent, EventSink } from '../events.ts';
import type { Connection } from '../transport/connection.ts';
import { monotonicNow } from '../wire/timers.ts';
import { MongoServerError } from '../errors/errors.ts';
import type { Call } from './call.ts';
import type { Payload } from './traits.ts';

/** Commands that carry credentials, in lower case. */
const SENSITIVE = new Set([
  ...['authenticate', 'saslstart', 'saslcontinue', 'getnonce', 'createuser', 'updateuser'],
  ...['copydbgetnonce', 'copydbsaslstart', 'copydb'],
]);

export const commandNameOf = (command: Document): string => Object.keys(command)[0];

/** Such a command is neither shown to listeners nor compressed, since a compressed length can betray a secret. */
export function isSensitive(command: Document): boolean {
  return SENSITIVE.has(commandNameOf(command).toLowerCase()) || command.speculativeAuthenticate !== undefined;
}

/** Publishes the events of one command. */
export class CommandObserver {
  private readonly events: EventSink;
  private readonly common: Omit<CommandStartedEvent, 'command'>;
  private readonly isRedacted: boolean;
  private readonly startedAt = monotonicNow();

  constructor(call: Call, requestId: number, connection: Connection, payload: Payload) {
    const { events } = call.core;
    const command = { ...payload.command };
    for (const { name, documents } of payload.sequences ?? []) {
      command[name] = documents.map((bytes) => call.scope.serializer.decodeDocument(bytes));
    }
    this.events = events;
    this.isRedacted = isSensitive(command);
    this.common = {
      requestId,
      operationId: call.id,
      commandName: commandNameOf(command),
      databaseName: command.$db,
      address: connection.address,
      connectionId: connection.id,
      serverConnectionId: connection.peer.connectionId,
      serviceId: connection.peer.serviceId,
    };
    events.emit('commandStarted', { ...this.common, command: this.isRedacted ? {} : command });
  }

  succeeded(reply: Document): void {
    const duration = monotonicNow() - this.startedAt;
    this.events.emit('commandSucceeded', { ...this.common, duration, reply: this.isRedacted ? {} : reply });
  }

  failed(error: Error): void {
    const duration = monotonicNow() - this.startedAt;
    this.events.emit('commandFailed', { ...this.common, duration, failure: this.isRedacted ? redact(error) : error });
  }
}

function redact(error: Error): Error {
  if (!(error instanceof MongoServerError)) return error;
  const { code, codeName, errorLabels } = error;
  return new MongoServerError({ errmsg: '', code, codeName, errorLabels });
}
