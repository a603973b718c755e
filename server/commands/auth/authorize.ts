/*
 * Access control. With authentication on, the executor calls `authorize` before anything else looks at a command.
 * The connection's login gives its privileges (login.ts), and the command's row says which it needs (rules/table.ts).
 */
import { Code, fail } from '../../values/index.ts';
import { isLoopback } from '../client.ts';
import type { Operation } from '../operation.ts';
import { directoryOf } from './directory.ts';
import type { Inheritance } from './directory.ts';
import { EXTERNAL_DATABASE } from './names.ts';
import { ALL_DATABASES, CLUSTER, allows, resourceIn, touches } from './privileges.ts';
import { Inquiry } from './rules/inquiry.ts';
import { ANYONE, RULES, permits } from './rules/table.ts';

/** What a local client may do while the server has never had a user: create the first. */
const LOCALHOST_EXCEPTION: Inheritance = {
  roles: [],
  restrictions: [],
  privileges: [
    { resource: resourceIn('admin'), actions: ['createUser', 'setAuthenticationRestriction'] },
    { resource: resourceIn(EXTERNAL_DATABASE), actions: ['createUser'] },
    { resource: CLUSTER, actions: ['replSetConfigure', 'replSetGetStatus'] },
  ],
};
const FIRST_USER_CREATOR: Inheritance = {
  ...LOCALHOST_EXCEPTION,
  privileges: [...LOCALHOST_EXCEPTION.privileges, { resource: ALL_DATABASES, actions: ['grantRole'] }],
};

function heldBy({ engine, client, request }: Operation): Inheritance | undefined {
  const { catalog } = engine;
  engine.hasHadUsers ||= Boolean(directoryOf(catalog, 'user')?.count || directoryOf(catalog, 'role')?.count);
  if (engine.hasHadUsers || !isLoopback(client.link.clientIp)) return client.login?.inheritance(catalog);
  return request.keys[0] === 'createUser' ? FIRST_USER_CREATOR : LOCALHOST_EXCEPTION;
}

export function authorize(operation: Operation): void {
  const { request, db } = operation;
  const [name] = request.keys;
  if (RULES.get(name) === ANYONE) return;
  const held = heldBy(operation) ?? fail(Code.Unauthorized, `Command ${name} requires authentication`);
  if (!permits(new Inquiry(operation, held, request, db))) {
    fail(Code.Unauthorized, `not authorized on ${db} to execute command ${name}`);
  }
}

/** Whether `listDatabases` shows a database. `ownOnly` is its `authorizedDatabases`. */
export function showsDatabase(operation: Operation, db: string, ownOnly = false): boolean {
  if (!operation.engine.settings.auth) return true;
  const privileges = operation.client.login?.inheritance(operation.engine.catalog)?.privileges ?? [];
  return (!ownOnly && allows(privileges, CLUSTER, 'listDatabases')) || touches(privileges, db);
}

/** Whether `listCollections` with `authorizedCollections` shows a collection of the command's database. */
export function showsCollection(operation: Operation, collection: string): boolean {
  if (!operation.engine.settings.auth) return true;
  const privileges = operation.client.login?.inheritance(operation.engine.catalog)?.privileges ?? [];
  return touches(privileges, operation.db, collection);
}
