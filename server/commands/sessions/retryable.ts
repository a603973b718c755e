// A retryable write applies each of its statements once: a retry gets the results that the session has kept.
import type { Work } from '../../language/stream.ts';
import { Code, fail } from '../../values/index.ts';
import { failRetryableWrite } from '../fail-points/triggers.ts';
import type { Operation } from '../operation.ts';

interface Counts {
  readonly n: number;
  readonly nModified?: number;
  readonly upsertedId?: unknown;
}

/** Comes before a statement. Returns its result if an earlier attempt has applied it. */
export function earlierResult<R extends Counts>(operation: Operation, index: number): R | undefined {
  const { applied, engine, request } = operation;
  if (applied === undefined) return undefined;
  const result = applied[index] as R | undefined;
  // MongoDB writes the documents of an insert together, so they are one occasion for a fail point.
  if (result === undefined && engine.failPoints.anyArmed && (index === 0 || request.keys[0] !== 'insert')) {
    failRetryableWrite(operation);
  }
  return result;
}

/** Comes after a statement. As on MongoDB, one that changed nothing runs again in a retry. */
export function keepResult<R extends Counts>({ applied }: Operation, index: number, result: R): R {
  if (applied !== undefined && (result.upsertedId !== undefined || (result.nModified ?? result.n) > 0)) {
    applied[index] = result;
  }
  return result;
}

/** For a command that is one statement. */
export function* applyOnce<R extends Counts>(operation: Operation, run: () => Work<R>): Work<R> {
  return earlierResult<R>(operation, 0) ?? keepResult(operation, 0, yield* run());
}

export function checkRetryable({ applied }: Operation, multi: boolean | undefined): void {
  if (multi && applied !== undefined) {
    fail(Code.InvalidOptions, 'Cannot use (or request) retryable writes with multi=true or limit=0');
  }
}
