import { field } from '../../language/fields.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';

function ending(verb: 'commit' | 'abort'): Command {
  const name = `${verb}Transaction`;
  return defineCommand({
    name,
    stable: true,
    adminOnly: true,
    writes: true,
    allowedInTransaction: true,
    endsTransaction: true,
    // The token helps another router to find a transaction's outcome, which one server always knows.
    fields: { recoveryToken: field.document },
    run(_args, { engine, generic, transaction }) {
      if (generic.autocommit === undefined) fail(Code.CommandFailed, `${name} must be run within a transaction`);
      // There is none when a commit is repeated.
      if (transaction !== undefined) engine.transactions[verb](transaction);
      return Doc.EMPTY;
    },
  });
}

export const commitTransaction = ending('commit');
export const abortTransaction = ending('abort');
