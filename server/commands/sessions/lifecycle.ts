// The commands that start, keep and end sessions.
import { field, required, skippingNulls } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { SESSION_TIMEOUT_MINUTES } from '../../sessions/session-registry.ts';
import { userDigest } from '../../sessions/session.ts';
import type { Session } from '../../sessions/session.ts';
import { Doc, notImplemented, valuesEqual } from '../../values/index.ts';
import { existingEntry } from '../auth/entries.ts';
import { QualifiedName, itemsOf } from '../auth/names.ts';
import { defineCommand } from '../command.ts';
import { sessionId } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';

const listOf = <T>(item: Field<T>): Field<T[]> => skippingNulls(field.arrayOf(item));

const sessionIds = required(listOf(sessionId));
const userFields = field.struct({ user: required(field.string), db: required(field.string) });

/** Users, each as `user@db`. */
export const userNames = listOf((value, where) => {
  const { user, db } = userFields(value, where);
  return `${user}@${db}`;
});

type SessionId = ReturnType<typeof sessionId>;

function named({ engine, sessionUser }: Operation, ids: readonly SessionId[]): Session[] {
  return ids.flatMap(({ id }) => engine.sessions.find(id, sessionUser) ?? []);
}

function killWhere({ engine }: Operation, doomed: (session: Session) => boolean): Doc {
  engine.sessions.kill(engine.sessions.all().filter(doomed));
  return Doc.EMPTY;
}

export const startSession = defineCommand({
  name: 'startSession',
  lenient: true,
  fields: {},
  run(_args, operation) {
    const { id } = operation.useSession(operation.newUuid());
    return Doc.of({ id: Doc.of({ id }), timeoutMinutes: SESSION_TIMEOUT_MINUTES });
  },
});

export const refreshSessions = defineCommand({
  name: 'refreshSessions',
  stable: true,
  fields: { refreshSessions: sessionIds },
  run({ refreshSessions: ids }, operation) {
    for (const { id } of ids) operation.useSession(id);
    return Doc.EMPTY;
  },
});

export const endSessions = defineCommand({
  name: 'endSessions',
  stable: true,
  fields: { endSessions: sessionIds },
  run({ endSessions: ids }, operation) {
    operation.engine.sessions.end(named(operation, ids));
    return Doc.EMPTY;
  },
});

export const killSessions = defineCommand({
  name: 'killSessions',
  fields: { killSessions: sessionIds },
  run({ killSessions: ids }, operation) {
    if (ids.length === 0) return killWhere(operation, ({ user }) => user === operation.sessionUser);
    operation.engine.sessions.kill(named(operation, ids));
    return Doc.EMPTY;
  },
});

export const killAllSessions = defineCommand({
  name: 'killAllSessions',
  fields: { killAllSessions: required(userNames) },
  run({ killAllSessions: users }, operation) {
    for (const given of itemsOf(operation.request.valueAt(0))) {
      const name = QualifiedName.read('user', given);
      if (name !== undefined) existingEntry(operation, name);
    }
    return killWhere(operation, ({ user }) => users.length === 0 || users.includes(user));
  },
});

const pattern = field.struct({
  lsid: field.struct({ id: required(field.uuid), uid: required(field.binary) }),
  uid: field.binary,
  users: userNames,
  roles: () => notImplemented('killing sessions by role'),
});

function fits({ id, user }: Session, { lsid, uid = lsid?.uid, users }: ReturnType<typeof pattern>): boolean {
  return (
    (lsid === undefined || valuesEqual(lsid.id, id)) &&
    (uid === undefined || valuesEqual(uid, userDigest(user))) &&
    (users === undefined || users.includes(user))
  );
}

export const killAllSessionsByPattern = defineCommand({
  name: 'killAllSessionsByPattern',
  fields: { killAllSessionsByPattern: required(field.arrayOf(pattern)) },
  run: ({ killAllSessionsByPattern: patterns }, operation) =>
    killWhere(operation, (session) => patterns.length === 0 || patterns.some((one) => fits(session, one))),
});
