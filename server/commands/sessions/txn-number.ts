// The executor's steps for a command with a `txnNumber`: a retryable write, or part of a transaction.
import type { Session } from '../../sessions/session.ts';
import { Transaction } from '../../sessions/transaction.ts';
import { Code, fail } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import type { Command } from '../command.ts';
import { checkSameApi, declaredApi } from '../connection/stable-api.ts';
import type { Operation } from '../operation.ts';
import { takeSnapshot } from './concerns.ts';
import { checkAllowedInTransaction } from './transaction-rules.ts';

const NOT_RETRYABLE = 50768;

export function checkSessionFields(command: Command, operation: Operation): void {
  const { lsid, txnNumber, autocommit, startTransaction } = operation.generic;
  if (startTransaction !== undefined && autocommit === undefined) {
    fail(Code.InvalidOptions, "'startTransaction' field requires 'autocommit' field to also be specified");
  }
  if (txnNumber === undefined) {
    if (autocommit === undefined) return;
    fail(Code.InvalidOptions, "'autocommit' field requires a transaction number to also be specified");
  }
  if (lsid === undefined) fail(Code.InvalidOptions, 'Transaction number requires a session ID to also be specified');
  if (operation.engine.settings.replicaSet === undefined) {
    fail(Code.IllegalOperation, 'Transaction numbers are only allowed on a replica set member or mongos');
  }
  if (txnNumber < 0n) fail(Code.InvalidOptions, 'Transaction number cannot be negative');
  if (autocommit) fail(Code.InvalidOptions, 'Specifying autocommit=true is not allowed.');
  if (startTransaction === false) fail(Code.InvalidOptions, 'Specifying startTransaction=false is not allowed.');
  if (autocommit === false) checkAllowedInTransaction(command, operation);
  else if (!command.retryable)
    fail(NOT_RETRYABLE, `${command.name} is not a retryable write, so its txnNumber needs autocommit: false`);
}

function noSuchTransaction(txnNumber: bigint, state: string): never {
  return fail(Code.NoSuchTransaction, `Transaction with { txnNumber: ${txnNumber} } ${state}.`);
}

/** A higher number ends whatever the session did before. */
function advance({ engine }: Operation, session: Session, txnNumber: bigint): void {
  if (session.transaction !== undefined) engine.transactions.abort(session.transaction);
  session.txnNumber = txnNumber;
  session.state = 'retryableWrite';
  session.applied = undefined;
}

function joinRetryableWrite({ name }: Command, operation: Operation, session: Session, txnNumber: bigint): void {
  if (txnNumber > session.txnNumber) advance(operation, session, txnNumber);
  if (session.state !== 'retryableWrite') {
    fail(
      Code.IncompleteTransactionHistory,
      'Cannot retry a retryable write that has been converted into a transaction',
    );
  }
  if (session.applied?.command !== name) {
    if (session.applied?.results.length) {
      fail(
        Code.IncompleteTransactionHistory,
        `txnNumber ${txnNumber} was used for ${session.applied.command}, not ${name}`,
      );
    }
    session.applied = { command: name, results: [] };
  }
  operation.applied = session.applied.results;
}

function startTransaction(operation: Operation, session: Session, txnNumber: bigint): void {
  const { engine, generic } = operation;
  if (txnNumber === session.txnNumber) {
    fail(Code.ConflictingOperationInProgress, `txnNumber ${txnNumber} is already in use on this session`);
  }
  const catalog = takeSnapshot(operation);
  advance(operation, session, txnNumber);
  session.transactionApi = declaredApi(operation);
  const level = generic.readConcern?.level ?? 'local';
  engine.transactions.begin(
    session,
    new Transaction({ lsid: session.lsid, txnNumber }, catalog, level, engine.clock.realNow()),
  );
}

function joinTransaction(command: Command, operation: Operation, session: Session, txnNumber: bigint): void {
  if (operation.generic.startTransaction) startTransaction(operation, session, txnNumber);
  if (txnNumber > session.txnNumber || session.state === 'retryableWrite') {
    noSuchTransaction(txnNumber, 'does not match any in-progress transactions');
  }
  if (session.state === 'aborted') noSuchTransaction(txnNumber, 'has been aborted');
  if (session.state === 'committed' && command.name !== 'commitTransaction') {
    fail(Code.TransactionCommitted, `Transaction with { txnNumber: ${txnNumber} } has been committed.`);
  }
  checkSameApi(operation, session.transactionApi);
  operation.transaction = session.transaction;
  operation.catalog = session.transaction?.catalog ?? operation.catalog;
}

/** For a command that fails before it has joined its transaction. */
export function abortNamedTransaction({ engine, generic, session }: Operation): void {
  if (generic.autocommit !== false || session?.transaction === undefined || session.holder !== undefined) return;
  if (session.txnNumber === generic.txnNumber) engine.transactions.abort(session.transaction);
}

/** Runs the command with its session to itself. Any error aborts its transaction. */
export async function runNumbered(command: Command, operation: Operation, run: () => Doc | Promise<Doc>): Promise<Doc> {
  const { engine, generic } = operation;
  const session = operation.session!;
  const txnNumber = generic.txnNumber!;
  while (session.holder !== undefined) await operation.wait(session.released);
  if (txnNumber < session.txnNumber) {
    fail(Code.TransactionTooOld, `txnNumber ${txnNumber} is less than ${session.txnNumber}, the last on this session`);
  }
  (generic.autocommit === undefined ? joinRetryableWrite : joinTransaction)(command, operation, session, txnNumber);
  session.holder = operation;
  try {
    return await run();
  } catch (thrown) {
    if (operation.transaction !== undefined) engine.transactions.abort(operation.transaction);
    throw thrown;
  } finally {
    session.holder = undefined;
    session.released.notify();
  }
}
