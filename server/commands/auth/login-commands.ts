import { field, required } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { Binary, Code, Doc, fail, isTruthy } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Operation } from '../operation.ts';
import { isScramMechanism } from './credentials.ts';
import { findEntry } from './directory.ts';
import { Login } from './login.ts';
import { EXTERNAL_DATABASE, QualifiedName } from './names.ts';
import { privilegeDocs } from './privileges.ts';
import { meetsRestrictions } from './restrictions.ts';
import { ScramConversation, refuseLogin } from './scram-conversation.ts';

/** A connection has one conversation at a time. */
const CONVERSATION_ID = 1;

const payload: Field<string> = (value, where) =>
  (typeof value === 'string' ? Buffer.from(value, 'base64') : field.binary(value, where).bytes).toString();

const saslReply = (text: string, done: boolean): Doc =>
  Doc.of({ conversationId: CONVERSATION_ID, done, payload: new Binary(Buffer.from(text)) });

function logIn({ client, engine: { catalog } }: Operation, user: QualifiedName, entry: Doc): void {
  if (client.login?.inheritance(catalog) !== undefined && client.login.user.id !== user.id) {
    fail(Code.AuthenticationFailed, `This connection is already logged in as ${client.login.user}`);
  }
  const login = new Login(user, entry);
  const { restrictions } = login.inheritance(catalog) ?? refuseLogin();
  if (!meetsRestrictions(restrictions, client.link)) refuseLogin();
  client.login = login;
}

export const SASL_START_FIELDS = {
  mechanism: required(field.string),
  payload: required(payload),
  options: field.document,
  // Drivers still send it, and MongoDB gives it no meaning.
  autoAuthorize: field.flag,
};

export function startSasl(args: Parsed<typeof SASL_START_FIELDS>, { client, engine }: Operation, db: string): Doc {
  const { mechanism, options } = args;
  client.conversation = undefined;
  if (!isScramMechanism(mechanism)) {
    fail(Code.MechanismUnavailable, `Received authentication for mechanism ${mechanism} which is not enabled`);
  }
  const isShort = isTruthy(options?.get('skipEmptyExchange'));
  client.conversation = new ScramConversation(engine.catalog, db, mechanism, args.payload, isShort);
  return saslReply(client.conversation.challenge, false);
}

export const saslStart = defineCommand({
  name: 'saslStart',
  stable: true,
  lenient: true,
  fields: SASL_START_FIELDS,
  run: (args, operation) => startSasl(args, operation, operation.db),
});

export const saslContinue = defineCommand({
  name: 'saslContinue',
  stable: true,
  lenient: true,
  fields: { conversationId: required(field.integer), payload: required(payload) },
  run(args, operation) {
    const { client } = operation;
    const conversation = client.conversation ?? fail(Code.ProtocolError, 'No SASL session state found');
    // Any failure ends the conversation, so that a challenge allows one guess.
    client.conversation = undefined;
    if (args.conversationId !== CONVERSATION_ID || operation.db !== conversation.user.db) {
      fail(Code.ProtocolError, 'The message belongs to another SASL conversation');
    }
    const done = conversation.proven || conversation.skipsEmptyExchange;
    const text = conversation.proven ? '' : conversation.verify(args.payload);
    if (done) logIn(operation, conversation.user, conversation.entry);
    else client.conversation = conversation;
    return saslReply(text, done);
  },
});

export const AUTHENTICATE_FIELDS = { mechanism: required(field.string), user: field.string };

export function logInByCertificate(args: Parsed<typeof AUTHENTICATE_FIELDS>, operation: Operation, db: string): Doc {
  if (args.mechanism !== 'MONGODB-X509') fail(Code.BadValue, `Unsupported mechanism: ${args.mechanism}`);
  const subject = operation.client.link.certificateSubject;
  if (subject === undefined) fail(Code.AuthenticationFailed, 'No verified subject name available from client');
  if (db !== EXTERNAL_DATABASE)
    fail(Code.ProtocolError, 'X.509 authentication must always use the $external database.');
  if (args.user && args.user !== subject) refuseLogin();
  const user = new QualifiedName('user', subject, db);
  logIn(operation, user, findEntry(operation.engine.catalog, user) ?? refuseLogin());
  return Doc.of({ dbname: db, user: subject });
}

export const authenticate = defineCommand({
  name: 'authenticate',
  stable: true,
  lenient: true,
  fields: AUTHENTICATE_FIELDS,
  run: (args, operation) => logInByCertificate(args, operation, operation.db),
});

export const logout = defineCommand({
  name: 'logout',
  fields: {},
  run(_args, { client, db }) {
    if (client.login?.user.db === db) client.login = undefined;
    return Doc.EMPTY;
  },
});

export const connectionStatus = defineCommand({
  name: 'connectionStatus',
  fields: { showPrivileges: field.flag },
  run({ showPrivileges }, operation) {
    const { client } = operation;
    const held = client.login?.inheritance(operation.engine.catalog);
    const authInfo = Doc.of({
      authenticatedUsers: held === undefined ? [] : [client.login!.user.toDoc()],
      authenticatedUserRoles: held?.roles.map((role) => role.toDoc()) ?? [],
      authenticatedUserPrivileges: showPrivileges ? privilegeDocs(held?.privileges ?? []) : undefined,
    });
    return Doc.of({ authInfo, uuid: (client.uuid ??= operation.newUuid()) });
  },
});
