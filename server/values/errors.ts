import { Code } from './codes.ts';
import type { Doc } from './document.ts';

export { Code };

/** An error that a client sees, with MongoDB's code. */
export class ServerError extends Error {
  /** Error labels, such as `TransientTransactionError`. */
  readonly labels: string[] = [];

  /** @param details further fields of the reply, such as `keyValue` or `errInfo` */
  constructor(
    readonly code: number,
    message: string,
    readonly details?: Doc,
  ) {
    super(message);
    this.name = 'ServerError';
  }
}

/** Throws a ServerError; usable where an expression is due. */
export function fail(code: number, message: string, details?: Doc): never {
  throw new ServerError(code, message, details);
}

/** Refuses a real MongoDB feature by name. */
export function notImplemented(feature: string): never {
  return fail(Code.NotImplemented, `Mongolet does not support ${feature}`);
}
