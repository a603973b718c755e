// What may run inside a transaction.
import type { Transaction } from '../../sessions/transaction.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Code, fail } from '../../values/index.ts';
import type { ServerError } from '../../values/index.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { TRANSIENT } from './error-labels.ts';

const WRITE_TO_SYSTEM_COLLECTION = 50791;
const READ_OF_VIEWS = 51071;

const CLOSED_DATABASES = ['config', 'local'];
const NEVER_FIRST = ['getMore', 'killCursors', 'commitTransaction', 'abortTransaction'];
const NEED_LOCAL_READS = ['create', 'createIndexes'];

const refuse = (message: string): never => fail(Code.OperationNotSupportedInTransaction, message);

function checkDatabase(db: string): void {
  if (CLOSED_DATABASES.includes(db)) refuse(`Cannot run command against the '${db}' database in a transaction.`);
}

export function checkAllowedInTransaction({ name, allowedInTransaction }: Command, operation: Operation): void {
  const { db, generic, request, session } = operation;
  if (!allowedInTransaction) refuse(`Cannot run '${name}' in a multi-document transaction.`);
  checkDatabase(db);
  if (generic.startTransaction && NEVER_FIRST.includes(name)) refuse(`Cannot start a transaction with '${name}'`);
  if (request.valueAt(0) === 'system.views') fail(READ_OF_VIEWS, 'Cannot query system.views within a transaction');
  if (request.get('tailable') === true) fail(Code.InvalidOptions, 'Cannot use a tailable cursor in a transaction');
  if (!NEED_LOCAL_READS.includes(name)) return;
  const level = generic.startTransaction ? generic.readConcern?.level : session?.transaction?.readConcernLevel;
  if (level !== undefined && level !== 'local') {
    fail(Code.InvalidOptions, `Command ${name} does not support this transaction's read concern, '${level}'`);
  }
}

export function checkWritableInTransaction(namespace: Namespace): void {
  checkDatabase(namespace.db);
  if (namespace.collection.startsWith('system.')) {
    fail(WRITE_TO_SYSTEM_COLLECTION, `Cannot write to system collection ${namespace.full} within a transaction.`);
  }
}

/** A statement that fails aborts its transaction. Returns whether there was one. An error that is worth a retry fails the whole command. */
export function abortOnWriteError({ engine, transaction }: Operation, error: ServerError): boolean {
  if (transaction === undefined) return false;
  if (TRANSIENT.has(error.code)) throw error;
  engine.transactions.abort(transaction);
  return true;
}

export function checkAlterableInTransaction(transaction: Transaction, namespace: Namespace): void {
  if (transaction.hasCreated(namespace) && transaction.catalog.collection(namespace)!.count === 0) return;
  refuse(
    `Cannot create new indexes on existing or non-empty collection ${namespace.full} in a multi-document transaction.`,
  );
}
