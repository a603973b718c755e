// What an error says about its server, and whether trying again can help.
import { Code } from './codes.ts';
import { MongoError, MongoErrorLabel, MongoNetworkError, MongoServerError } from './errors.ts';

const SHUTDOWN: readonly number[] = [Code.InterruptedAtShutdown, Code.ShutdownInProgress];

const STATE_CHANGE: readonly number[] = [
  ...SHUTDOWN,
  Code.InterruptedDueToReplStateChange,
  Code.LegacyNotPrimary,
  Code.NotPrimaryNoSecondaryOk,
  Code.NotPrimaryOrSecondary,
  Code.NotWritablePrimary,
  Code.PrimarySteppedDown,
];

const TRANSIENT: readonly number[] = [
  ...STATE_CHANGE,
  Code.ExceededTimeLimit,
  Code.HostNotFound,
  Code.HostUnreachable,
  Code.NetworkTimeout,
  Code.ReadConcernMajorityNotAvailableYet,
  Code.SocketException,
];

export const hasCode = (error: unknown, ...codes: readonly number[]): error is MongoServerError =>
  error instanceof MongoServerError && codes.includes(error.code!);

export const hasLabel = (error: unknown, label: string): error is MongoError =>
  error instanceof MongoError && error.hasErrorLabel(label);

export const isShutdownError = (error: unknown): boolean => hasCode(error, ...SHUTDOWN);

/** The server is no longer the member that we took it for. */
export function isStateChangeError(error: MongoServerError): boolean {
  if (error.code !== undefined) return STATE_CHANGE.includes(error.code);
  return /not master|node is recovering/.test(error.message);
}

/** A failure of the network or of one member, which another attempt may not meet. */
export const isTransientFailure = (error: unknown): boolean =>
  error instanceof MongoNetworkError || hasCode(error, ...TRANSIENT);

/** The server shed the command before running it, so any command may be sent again. */
export const isRetryableOverload = (error: MongoError): boolean =>
  error.hasErrorLabel(MongoErrorLabel.SystemOverloadedError) && error.hasErrorLabel(MongoErrorLabel.RetryableError);

export function isResumableError(error: unknown): boolean {
  return (
    error instanceof MongoNetworkError ||
    hasLabel(error, MongoErrorLabel.ResumableChangeStreamError) ||
    hasCode(error, Code.CursorNotFound)
  );
}
