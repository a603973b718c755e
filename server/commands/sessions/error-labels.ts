// The labels by which drivers decide what to retry.
import { Code } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

/** The server or the way to it has failed for the moment. */
const RETRYABLE: ReadonlySet<number> = new Set([
  Code.HostUnreachable,
  Code.HostNotFound,
  Code.NetworkTimeout,
  Code.ShutdownInProgress,
  Code.ReadConcernMajorityNotAvailableYet,
  Code.PrimarySteppedDown,
  Code.ExceededTimeLimit,
  Code.SocketException,
  Code.NotWritablePrimary,
  Code.InterruptedAtShutdown,
  Code.InterruptedDueToReplStateChange,
  Code.NotPrimaryNoSecondaryOk,
  Code.NotPrimaryOrSecondary,
]);

/** The transaction has certainly not committed, and may well do so if it starts again. */
export const TRANSIENT: ReadonlySet<number> = new Set([
  Code.LockTimeout,
  Code.WriteConflict,
  Code.SnapshotTooOld,
  Code.SnapshotUnavailable,
  Code.NoSuchTransaction,
  Code.PreparedTransactionInProgress,
  Code.TransactionExceededLifetimeLimitSeconds,
]);

/** Beside the retryable ones. */
const RESUMABLE: ReadonlySet<number> = new Set([
  Code.StaleShardVersion,
  Code.FailedToSatisfyReadPreference,
  Code.StaleEpoch,
  Code.RetryChangeStream,
  Code.StaleConfig,
]);

const NOT_RESUMABLE: ReadonlySet<number> = new Set([Code.ChangeStreamFatalError, Code.ChangeStreamHistoryLost]);

function usesChangeStream({ request, tail }: Operation): boolean {
  const pipeline = request.keys[0] === 'aggregate' ? request.get('pipeline') : undefined;
  return tail?.isChangeStream ?? (Array.isArray(pipeline) && pipeline[0]?.keys?.[0] === '$changeStream');
}

/** @param ofWriteConcern the command itself succeeded, and `code` is that of its `writeConcernError` */
export function errorLabels(operation: Operation, code: number, ofWriteConcern: boolean): readonly string[] {
  if (operation.injected?.errorLabels !== undefined) return operation.injected.errorLabels;
  const { txnNumber, autocommit } = operation.generic;
  const name = operation.request.keys[0];
  const retryable = RETRYABLE.has(code);
  if (txnNumber !== undefined) {
    const isRepeatable = autocommit === undefined || name === 'commitTransaction' || name === 'abortTransaction';
    if (retryable && isRepeatable) return ['RetryableWriteError'];
    if (autocommit === false && !ofWriteConcern && (retryable || TRANSIENT.has(code)))
      return ['TransientTransactionError'];
  }
  if (NOT_RESUMABLE.has(code)) return ['NonResumableChangeStreamError'];
  return (retryable || RESUMABLE.has(code)) && usesChangeStream(operation) ? ['ResumableChangeStreamError'] : [];
}
