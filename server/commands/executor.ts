/*
 * Every command runs through here. The executor checks its declared fields and applies what is common
 * to all commands, by their traits, so that a handler holds only what is its own.
 */
import { parseFields } from '../language/fields.ts';
import type { Fields, Parsed } from '../language/fields.ts';
import { checkDatabaseName } from '../storage/namespace.ts';
import { Code, Doc, fail } from '../values/index.ts';
import { authorize } from './auth/authorize.ts';
import type { Client } from './client.ts';
import { helpText } from './command.ts';
import type { Command } from './command.ts';
import { checkStableApi } from './connection/stable-api.ts';
import { runJournaled } from './durability.ts';
import type { Engine } from './engine.ts';
import { applyFailPoints } from './fail-points/triggers.ts';
import { GENERIC_FIELDS } from './generic-fields.ts';
import { Operation } from './operation.ts';
import { checkRawData } from './raw-data.ts';
import { errorReply, successReply, toServerError } from './replies.ts';
import { mayRunScripts, runWithSandbox } from './scripts/sandbox.ts';
import { runUnblocked } from './sessions/blocking.ts';
import { checkConcerns, readFromSnapshot } from './sessions/concerns.ts';
import { abortNamedTransaction, checkSessionFields, runNumbered } from './sessions/txn-number.ts';
import { findCommand, loadCommand } from './table.ts';

const anyField = (): boolean => true;
const isNameOrGeneric = (name: string, index: number): boolean => index === 0 || Object.hasOwn(GENERIC_FIELDS, name);

function parseArguments(command: Command, operation: Operation): Parsed<Fields> {
  try {
    return parseFields(operation.request, command.fields, command.name, command.lenient ? anyField : isNameOrGeneric);
  } catch (thrown) {
    abortNamedTransaction(operation);
    throw thrown;
  }
}

/** The checks that come before anything happens. Returns the command's own arguments. */
function admit(command: Command, operation: Operation): Parsed<Fields> {
  const { db } = operation;
  checkDatabaseName(db);
  checkStableApi(command, operation);
  const args = parseArguments(command, operation);
  checkSessionFields(command, operation);
  if (command.adminOnly && db !== 'admin')
    fail(Code.Unauthorized, `${command.name} may only be run against the admin database.`);
  checkConcerns(command, operation);
  if (operation.generic.rawData) checkRawData(operation.request, operation);
  return args;
}

function run(command: Command, args: Parsed<Fields>, operation: Operation): Doc | Promise<Doc> {
  const { txnNumber, readConcern } = operation.generic;
  const { writeGate } = operation.engine;
  const attempt = (): Doc | Promise<Doc> =>
    writeGate.lockCount === 0
      ? command.run(args, operation)
      : writeGate.pass(command, operation).then(() => command.run(args, operation));
  if (txnNumber !== undefined) return runNumbered(command, operation, () => runUnblocked(operation, attempt));
  if (readConcern?.level === 'snapshot') readFromSnapshot(operation);
  return runUnblocked(operation, attempt);
}

function runScripted(command: Command, args: Parsed<Fields>, operation: Operation): Doc | Promise<Doc> {
  if (!mayRunScripts(command, operation)) return run(command, args, operation);
  return runWithSandbox(operation, () => run(command, args, operation));
}

function runDurably(command: Command, args: Parsed<Fields>, operation: Operation): Doc | Promise<Doc> {
  const { journal } = operation.engine.changes;
  if (journal === undefined) return runScripted(command, args, operation);
  return runJournaled(journal, command, operation, () => runScripted(command, args, operation));
}

/** With `help: true`, a command is described instead of run. */
const helpFor = (command: Command): Command => ({
  name: command.name,
  lenient: true,
  fields: {},
  run: () => Doc.of({ help: `help for: ${command.name} ${helpText(command)}` }),
});

/** Runs one command. It never rejects: a failure is a reply too. */
export async function execute(engine: Engine, client: Client, request: Doc): Promise<Doc> {
  let operation: Operation | undefined;
  let reply: Doc;
  try {
    const name = request.keys[0] ?? '';
    const named = findCommand(name) ?? (await loadCommand(name));
    const command = request.get('help') === true ? helpFor(named) : named;
    const generic = parseFields(request, GENERIC_FIELDS, command.name, anyField);
    operation = new Operation(engine, client, request, generic);
    engine.monitor.begin(operation, command);
    if (engine.settings.auth) authorize(operation);
    engine.transactions.abortExpired();
    if (generic.lsid !== undefined) operation.session = operation.useSession(generic.lsid.id);
    const args = admit(command, operation);
    operation.deadline.watch(engine);
    operation.deadline.limitTo(command.name === 'getMore' ? 0 : (generic.maxTimeMS ?? 0));
    if (engine.failPoints.anyArmed) await applyFailPoints(command, operation);
    reply = successReply(await runDurably(command, args, operation), command, operation);
  } catch (thrown) {
    reply = errorReply(toServerError(thrown), engine, operation);
  }
  engine.monitor.finish(client, request, reply, operation);
  return reply;
}
