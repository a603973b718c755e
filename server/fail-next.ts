import { RULES } from './commands/auth/rules/table.ts';
import type { Engine } from './commands/engine.ts';
import { Code, Doc, fitsInt32 } from './values/index.ts';
import { codeName } from './values/codes.ts';

/** An error code, or MongoDB's name for it. */
export type ErrorCode = number | string;

/** What happens to a command. Give `code`, `closeConnection` or `writeConcernError`, or `delayMs`, alone or with one of them. */
export interface Failure {
  /** The command does not run, and fails with this error. */
  code?: ErrorCode;
  /** The command does not run, and its connection closes. */
  closeConnection?: boolean;
  /** The command runs, and its reply has a write concern error with this code. */
  writeConcernError?: ErrorCode;
  /** The command first waits for so long. */
  delayMs?: number;
  /** The error's labels, in place of those that the server would give it. */
  labels?: readonly string[];
  /** How many commands fail. By default 1, which a driver's one retry may hide. */
  times?: number;
  /** Only commands on this `database.collection` fail. */
  namespace?: string;
}

const isCode = (value: unknown): boolean =>
  typeof value === 'string'
    ? Object.hasOwn(Code, value)
    : Number.isInteger(value) && value !== 0 && fitsInt32(value as number);
const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) > 0;
const isString = (value: unknown): boolean => typeof value === 'string';

const CHECKS: Record<keyof Failure, readonly [wanted: string, holds: (value: unknown) => boolean]> = {
  code: ['an error code or its name', isCode],
  closeConnection: ['a boolean', (value) => typeof value === 'boolean'],
  writeConcernError: ['an error code or its name', isCode],
  delayMs: ['a whole number above zero', isCount],
  labels: ['an array of strings', (value) => Array.isArray(value) && value.every(isString)],
  times: ['a whole number above zero, or Infinity', (value) => isCount(value) || value === Infinity],
  namespace: ['a string', isString],
};

function checkFailure(failure: Failure): void {
  for (const [name, value] of Object.entries(failure ?? {})) {
    if (!Object.hasOwn(CHECKS, name)) throw new TypeError(`A failure has no field '${name}'`);
    const [wanted, holds] = CHECKS[name as keyof Failure];
    if (value !== undefined && !holds(value)) throw new TypeError(`A failure's '${name}' must be ${wanted}`);
  }
  const outcomes = [failure?.code, failure?.closeConnection, failure?.writeConcernError].filter(Boolean).length;
  if (outcomes > 1 || (outcomes === 0 && failure?.delayMs === undefined)) {
    throw new TypeError("A failure needs one of 'code', 'closeConnection' and 'writeConcernError', or else 'delayMs'");
  }
}

const numberOf = (code: ErrorCode | undefined): number | undefined =>
  typeof code === 'string' ? Code[code as keyof typeof Code] : code;

/** @internal */
export function failNext(engine: Engine, command: string | readonly string[], failure: Failure): () => void {
  const failCommands = [command].flat();
  if (failCommands.length === 0 || !failCommands.every(isString)) {
    throw new TypeError("failNext() takes a command's name, or a list of names");
  }
  // Every command has a rule, even one that is not loaded yet.
  const unknown = failCommands.find((name) => !RULES.has(name));
  if (unknown !== undefined)
    throw new TypeError(`The server has no command '${unknown}'. Use a name that server.commands shows`);
  checkFailure(failure);
  const { closeConnection, delayMs, labels, times = 1, namespace } = failure;
  const concernCode = numberOf(failure.writeConcernError);
  return engine.failPoints.arm(
    'failCommand',
    { times },
    {
      failCommands,
      namespace,
      closeConnection,
      errorCode: numberOf(failure.code),
      errorLabels: labels && [...labels],
      blockConnection: delayMs !== undefined,
      blockTimeMS: delayMs,
      writeConcernError:
        concernCode === undefined
          ? undefined
          : Doc.of({ code: concernCode, codeName: codeName(concernCode), errmsg: 'Failing write via failNext()' }),
    },
  );
}
