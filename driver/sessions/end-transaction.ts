import type { Document } from 'bson';
import { hasCode, hasLabel, isRetryableOverload } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import {
  MongoError,
  MongoErrorLabel,
  MongoNetworkError,
  MongoOperationTimeoutError,
  MongoServerSelectionError,
  MongoTransactionError,
  MongoWriteConcernError,
} from '../errors/errors.ts';
import { Call } from '../operations/call.ts';
import { END_TRANSACTION, LateCommand } from '../operations/traits.ts';
import type { Scope } from '../scope.ts';
import type { Deadline } from '../transport/deadline.ts';
import type { SessionState, Transaction } from './session-state.ts';

const RECOMMIT_WTIMEOUT_MS = 10_000;

function startedTransaction({ transaction }: SessionState): Transaction {
  if (!transaction) throw new MongoTransactionError('No transaction started');
  return transaction;
}

/** Whether a commit that failed so may all the same have happened. */
function leavesOutcomeUnknown(error: MongoError): boolean {
  if (error instanceof MongoWriteConcernError) {
    return !hasCode(error, Code.UnsatisfiableWriteConcern, Code.UnknownReplWriteConcern);
  }
  return (
    error.hasErrorLabel(MongoErrorLabel.RetryableWriteError) ||
    [MongoNetworkError, MongoServerSelectionError, MongoOperationTimeoutError].some((kind) => error instanceof kind) ||
    hasCode(error, Code.MaxTimeMSExpired)
  );
}

export async function commitTransaction(scope: Scope, session: SessionState, deadline: Deadline): Promise<void> {
  const transaction = startedTransaction(session);
  if (transaction.state === 'aborted') {
    throw new MongoTransactionError('Cannot call commitTransaction after calling abortTransaction');
  }
  let isRecommit = transaction.state === 'committed';
  transaction.state = 'committed';
  if (transaction.isEmpty) return;
  try {
    await Call.within(scope, session, deadline).run(
      END_TRANSACTION,
      new LateCommand('commitTransaction', (_, lastError) => {
        isRecommit ||= lastError !== undefined && !isRetryableOverload(lastError);
        const command: Document = { commitTransaction: 1 };
        const writeConcern = transaction.writeConcern?.toJSON();
        // Across an election, only a majority can tell the first commit from one that was rolled back.
        if (isRecommit) command.writeConcern = { wtimeout: RECOMMIT_WTIMEOUT_MS, ...writeConcern, w: 'majority' };
        else if (writeConcern) command.writeConcern = writeConcern;
        if (transaction.maxCommitTimeMS !== undefined) command.maxTimeMS = transaction.maxCommitTimeMS;
        return { command };
      }),
    );
  } catch (error) {
    if (error instanceof MongoError && leavesOutcomeUnknown(error)) {
      error.addErrorLabel(MongoErrorLabel.UnknownTransactionCommitResult);
    }
    if (hasLabel(error, MongoErrorLabel.UnknownTransactionCommitResult)) session.unpin();
    throw error;
  }
}

export async function abortTransaction(scope: Scope, session: SessionState, deadline: Deadline): Promise<void> {
  const transaction = startedTransaction(session);
  if (transaction.state === 'aborted') throw new MongoTransactionError('Cannot call abortTransaction twice');
  if (transaction.state === 'committed') {
    throw new MongoTransactionError('Cannot call abortTransaction after calling commitTransaction');
  }
  transaction.state = 'aborted';
  if (transaction.isEmpty) return;
  const writeConcern = transaction.writeConcern?.toJSON();
  try {
    const command = { abortTransaction: 1, ...(writeConcern && { writeConcern }) };
    await Call.within(scope, session, deadline).run(END_TRANSACTION, command);
  } catch {
    // The server aborts a forgotten transaction by itself.
  } finally {
    session.unpin();
  }
}
