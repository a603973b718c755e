import type { Fields, Parsed } from '../language/fields.ts';
import type { Doc } from '../values/index.ts';
import type { Operation } from './operation.ts';

/** What the executor needs to know about a command, so that no handler repeats its checks. */
export interface CommandTraits {
  /** It changes data or the catalog, and takes a write concern. */
  readonly writes?: boolean;
  /** It takes a read concern beyond `local`. */
  readonly reads?: boolean;
  /** With a `txnNumber`, it applies exactly once. */
  readonly retryable?: boolean;
  readonly allowedInTransaction?: boolean;
  /** It is the one command of its transaction that takes a write concern. */
  readonly endsTransaction?: boolean;
  /** It runs only against the `admin` database. */
  readonly adminOnly?: boolean;
  /** MongoDB lets any undeclared field pass, as it does for `hello`. */
  readonly lenient?: boolean;
  /** It is in version 1 of the Stable API, so it runs under `apiStrict`. */
  readonly stable?: boolean;
  /** Its fields that `apiStrict` refuses. */
  readonly unstableFields?: readonly string[];
}

export interface Command<F extends Fields = Fields> extends CommandTraits {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Its own fields. The first, named after the command, may be left out if its value means nothing. */
  readonly fields: F;
  /** Returns the reply, without `ok`. */
  run(args: Parsed<F>, operation: Operation): Doc | Promise<Doc>;
}

/** Infers the type of `args` from the declared fields. */
export function defineCommand<F extends Fields>(command: Command<F>): Command<F> {
  return command;
}

export function helpText({ name, fields }: Command): string {
  const options = Object.keys(fields).filter((field) => field !== name);
  return options.length > 0 ? `Options: ${options.join(', ')}` : 'No options';
}

/** A table of commands, by name and by alias. */
export function byName(commands: readonly Command[]): ReadonlyMap<string, Command> {
  return new Map(
    commands.flatMap((command) => [command.name, ...(command.aliases ?? [])].map((name) => [name, command])),
  );
}
