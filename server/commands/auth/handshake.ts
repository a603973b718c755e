// What `hello` does for a client that is about to log in.
import { field, parseFields, readingNull, wrongType } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { Code, Doc, ServerError, fail } from '../../values/index.ts';
import type { Operation } from '../operation.ts';
import { isScramMechanism, mechanismsOf } from './credentials.ts';
import { findEntry } from './directory.ts';
import { AUTHENTICATE_FIELDS, SASL_START_FIELDS, logInByCertificate, startSasl } from './login-commands.ts';
import { QualifiedName } from './names.ts';

const UNKNOWN_SPECULATIVE_COMMAND = 51769;

/** `db.user`, or `{ user, db }`. */
const userName: Field<QualifiedName> = readingNull((value, where) => {
  if (value instanceof Doc) return QualifiedName.parse('user', value, '');
  if (typeof value !== 'string') return wrongType(value, where, 'string');
  const dot = value.indexOf('.');
  if (dot < 0) fail(Code.BadValue, `${where} must be a database and a user, with a dot between them`);
  return new QualifiedName('user', value.slice(dot + 1), value.slice(0, dot));
});

export const LOGIN_FIELDS = { saslSupportedMechs: userName, speculativeAuthenticate: field.document };

const anyField = (): boolean => true;

/** Takes the first step of a login within the handshake. If it fails, the client starts again in the usual way. */
function speculate(command: Doc, operation: Operation): Doc | undefined {
  const name = command.keys[0] ?? fail(Code.BadValue, 'hello.speculativeAuthenticate must not be empty');
  if (name !== 'saslStart' && name !== 'authenticate') {
    fail(UNKNOWN_SPECULATIVE_COMMAND, `hello.speculativeAuthenticate unknown command: ${name}`);
  }
  const db = command.get('db') ?? command.get('$db');
  if (typeof db !== 'string') return undefined;
  try {
    return name === 'saslStart'
      ? startSasl(parseFields(command, SASL_START_FIELDS, name, anyField), operation, db)
      : logInByCertificate(parseFields(command, AUTHENTICATE_FIELDS, name, anyField), operation, db);
  } catch (thrown) {
    if (thrown instanceof ServerError) return undefined;
    throw thrown;
  }
}

/** The fields that they add to the reply. */
export function loginReplyFields(args: Parsed<typeof LOGIN_FIELDS>, operation: Operation): Doc {
  const user = args.saslSupportedMechs && findEntry(operation.engine.catalog, args.saslSupportedMechs);
  return Doc.of({
    saslSupportedMechs: user && mechanismsOf(user).filter(isScramMechanism),
    speculativeAuthenticate: args.speculativeAuthenticate && speculate(args.speculativeAuthenticate, operation),
  });
}
