/*
 * Every command runs through here. The executor checks its declared fields and applies what is common
 * to all commands, by their traits, so that a handler holds only what is its own.
 */
import { parseFields } from '../language/fields.ts';
import { checkDatabaseName } from '../storage/namespace.ts';
import { Code, fail, notImplemented } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import type { Client } from './client.ts';
import type { Command } from './command.ts';
import type { Engine } from './engine.ts';
import { GENERIC_FIELDS } from './generic-fields.ts';
import { Operation } from './operation.ts';
import { errorReply, successReply, toServerError } from './replies.ts';
import { COMMANDS } from './table.ts';

const anyField = (): boolean => true;
const isNameOrGeneric = (name: string, index: number): boolean => index === 0 || Object.hasOwn(GENERIC_FIELDS, name);

function run(command: Command, operation: Operation): Doc | Promise<Doc> {
  const { request, generic, db } = operation;
  checkDatabaseName(db);
  const args = parseFields(request, command.fields, command.name, command.lenient ? anyField : isNameOrGeneric);
  if (command.adminOnly && db !== 'admin')
    fail(Code.Unauthorized, `${command.name} may only be run against the admin database.`);
  if (generic.autocommit !== undefined || generic.startTransaction !== undefined) notImplemented('transactions');
  operation.deadline.limitTo(generic.maxTimeMS ?? 0);
  return command.run(args, operation);
}

/** Runs one command. It never rejects: a failure is a reply too. */
export async function execute(engine: Engine, client: Client, request: Doc): Promise<Doc> {
  try {
    const name = request.keys[0] ?? '';
    const command = COMMANDS.get(name) ?? fail(Code.CommandNotFound, `no such command: '${name}'`);
    const generic = parseFields(request, GENERIC_FIELDS, command.name, anyField);
    return successReply(await run(command, new Operation(engine, client, request, generic)), engine);
  } catch (thrown) {
    return errorReply(toServerError(thrown), engine);
  }
}
