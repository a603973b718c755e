import { PAUSE, Pacer } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import { Blocked } from '../../sessions/transactions.ts';
import { Code, Doc, DocBuilder, MAX_WRITE_BATCH, ServerError, fail } from '../../values/index.ts';
import type { Operation } from '../operation.ts';
import { toServerError } from '../replies.ts';
import { waitIfBlocked } from '../sessions/blocking.ts';
import { earlierResult, keepResult } from '../sessions/retryable.ts';
import { abortOnWriteError } from '../sessions/transaction-rules.ts';
import type { StatementResult } from './statements.ts';

/** Beyond this, the errors of a batch lose their messages, so that the reply stays within its size limit. */
const MAX_MESSAGES_LENGTH = 1024 * 1024;

export type Outcome = StatementResult | ServerError;

/** Runs one statement. One that cannot take long returns its result at once. */
export type StatementRunner<S> = (statement: S) => StatementResult | Work<StatementResult>;

function* outcomesOf<S>(
  operation: Operation,
  statements: readonly S[],
  ordered: boolean,
  run: StatementRunner<S>,
): Work<Outcome[]> {
  const outcomes: Outcome[] = [];
  let messagesLength = 0;
  const pacer = new Pacer();
  for (let index = 0; index < statements.length; index++) {
    if (pacer.isDue()) yield PAUSE;
    try {
      const started = earlierResult<StatementResult>(operation, index) ?? run(statements[index]);
      outcomes.push(keepResult(operation, index, 'n' in started ? started : yield* started));
    } catch (thrown) {
      if (thrown instanceof Blocked) {
        yield* waitIfBlocked(operation, thrown);
        index--;
        continue;
      }
      // Being killed or out of time ends the command, not just the statement.
      operation.checkInterrupt();
      const error = toServerError(thrown);
      if (messagesLength > MAX_MESSAGES_LENGTH) error.message = '';
      messagesLength += error.message.length;
      outcomes.push(error);
      if (abortOnWriteError(operation, error) || ordered) break;
    }
  }
  return outcomes;
}

/**
 * Runs a command's statements, each by one call of `run`, and returns the outcome of each that was
 * reached. A statement's index is its statement id.
 */
export function runBatch<S>(
  operation: Operation,
  statements: readonly S[],
  ordered: boolean | undefined,
  run: StatementRunner<S>,
): Promise<Outcome[]> {
  const count = statements.length;
  if (count === 0 || count > MAX_WRITE_BATCH) {
    fail(Code.InvalidLength, `Write batch sizes must be between 1 and ${MAX_WRITE_BATCH}. Got ${count} operations.`);
  }
  return operation.complete(outcomesOf(operation, statements, ordered ?? true, run));
}

/** Adds an error's fields to its entry in a reply. */
export function withError(entry: DocBuilder, { code, message, details }: ServerError): DocBuilder {
  return entry
    .add('code', code)
    .add('errmsg', message)
    .addAll(details ?? Doc.EMPTY);
}

/** The reply of `insert`, `update` or `delete`. */
export function batchReplyOf(outcomes: readonly Outcome[], kind: 'insert' | 'update' | 'delete'): Doc {
  const upserted: Doc[] = [];
  const writeErrors: Doc[] = [];
  let n = 0;
  let nModified = 0;
  outcomes.forEach((outcome, index) => {
    if (outcome instanceof ServerError) {
      writeErrors.push(withError(new DocBuilder().add('index', index), outcome).build());
      return;
    }
    n += outcome.n;
    nModified += outcome.nModified ?? 0;
    if (outcome.upsertedId !== undefined) upserted.push(Doc.of({ index, _id: outcome.upsertedId }));
  });
  return Doc.of({
    n,
    upserted: upserted.length > 0 ? upserted : undefined,
    writeErrors: writeErrors.length > 0 ? writeErrors : undefined,
    nModified: kind === 'update' ? nModified : undefined,
  });
}
