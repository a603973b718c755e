import assert from 'node:assert/strict';
import type { Document } from 'bson';
import {
  type Log,
  MongoBulkWriteError,
  MongoNetworkError,
  MongoOperationTimeoutError,
  MongoServerError,
} from '../../../driver/index.ts';
import { normalizeResult } from './driver-operations.ts';
import type { ObservedEvent } from './entities.ts';
import type { Matcher } from './match.ts';

const EVENT_TYPES: Record<string, RegExp> = {
  command: /^command/,
  cmap: /^(pool|connection)/,
  sdam: /^(server|topology)/,
};

/** The error itself, and those that a bulk write gathered. */
function partsOf(error: Document): Document[] {
  return [error, ...(error.writeErrors?.values() ?? []), ...(error.writeConcernErrors ?? [])];
}

export function checkError(error: Document, expected: Document, matcher: Matcher): void {
  const expect = (holds: boolean, what: string): void =>
    assert.ok(
      holds,
      `Expected ${what}, not ${error.name} ${error.code ?? ''} [${error.errorLabels ?? ''}]: ${error.message}`,
    );
  const isFromServer = error instanceof MongoServerError && !(error.cause instanceof MongoNetworkError);
  const checks: Record<string, (value: never) => void> = {
    isError: () => {},
    isClientError: (is: boolean) => expect(isFromServer !== is, `isClientError ${is}`),
    isTimeoutError: (is: boolean) => expect(error instanceof MongoOperationTimeoutError === is, `isTimeoutError ${is}`),
    errorContains(text: string) {
      const has = ({ message, errmsg }: Document): boolean =>
        (message ?? errmsg).toLowerCase().includes(text.toLowerCase());
      expect(partsOf(error).some(has), `a message with "${text}"`);
    },
    errorCode: (code: number) =>
      expect(
        partsOf(error).some((part) => part.code === code),
        `the code ${code}`,
      ),
    errorCodeName: (name: string) => expect(error.codeName === name, name),
    errorLabelsContain: (labels: string[]) =>
      labels.forEach((label) => expect(error.errorLabels?.includes(label), label)),
    errorLabelsOmit: (labels: string[]) =>
      labels.forEach((label) => expect(!error.errorLabels?.includes(label), `no ${label}`)),
    errorResponse: (response) => matcher.check(error.errorResponse, response, 'errorResponse'),
    writeConcernErrors: (errors) => matcher.check(error.writeConcernErrors, errors, 'writeConcernErrors'),
    writeErrors(errors: Document) {
      assert.deepEqual([...error.writeErrors.keys()].map(String).sort(), Object.keys(errors).sort());
      for (const [index, writeError] of error.writeErrors)
        matcher.check(writeError, errors[index], `writeErrors.${index}`);
    },
    expectResult(result) {
      matcher.check(
        error instanceof MongoBulkWriteError ? error.result : normalizeResult(error.partialResult),
        result,
        'result',
      );
    },
  };
  for (const [name, value] of Object.entries(expected)) checks[name](value as never);
}

export function checkEvent({ name, event }: ObservedEvent, expected: Document, matcher: Matcher, path: string): void {
  const [[expectedName, fields]] = Object.entries(expected);
  assert.equal(name, expectedName, `${path} is a ${name}, not a ${expectedName}`);
  const actual: Document = {
    ...event,
    hasServiceId: event.serviceId !== undefined,
    hasServerConnectionId: event.serverConnectionId > 0,
  };
  for (const [field, value] of Object.entries(fields)) matcher.check(actual[field], value, `${path}.${field}`);
}

export function checkEvents(observed: ObservedEvent[], expectation: Document, matcher: Matcher): void {
  const { events, eventType = 'command', ignoreExtraEvents } = expectation;
  const actual = observed.filter(({ name }) => EVENT_TYPES[eventType].test(name));
  assert.ok(
    ignoreExtraEvents ? actual.length >= events.length : actual.length === events.length,
    `Expected ${events.length} events, not: ${actual.map(({ name, event }) => event.commandName ?? name).join(', ')}`,
  );
  events.forEach((expected: Document, index: number) => checkEvent(actual[index], expected, matcher, `event ${index}`));
}

export function checkLogs(
  logs: Log[],
  { messages, ignoreMessages = [], ignoreExtraMessages }: Document,
  matcher: Matcher,
): void {
  const asLog = ({ level, component, data }: Document): Document => ({ ...data, s: level, c: component });
  const actual = logs.filter(
    (log) => !ignoreMessages.some((ignored: Document) => matcher.matches(log, asLog(ignored))),
  );
  matcher.check(ignoreExtraMessages ? actual.slice(0, messages.length) : actual, messages.map(asLog), 'log');
  for (const [index, { failureIsRedacted }] of messages.entries()) {
    if (failureIsRedacted !== undefined) assert.equal(actual[index].failure === '', failureIsRedacted);
  }
}
