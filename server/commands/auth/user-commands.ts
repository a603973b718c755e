import type { ScramMechanism } from '../../../driver/wire/scram.ts';
import { field, required } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import { Code, Doc, fail, getNested } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { isScramMechanism, makeCredentials, mechanismsOf } from './credentials.ts';
import { listEntries } from './directory.ts';
import * as entries from './entries.ts';
import { EXTERNAL_DATABASE, QualifiedName } from './names.ts';
import { restrictionsField } from './restrictions.ts';

const userName = required(field.string);
const roleList = required(field.array);

const mechanismList: Field<ScramMechanism[]> = (value, where) => {
  const names = field.arrayOf(field.string)(value, where);
  if (names.length === 0) fail(Code.BadValue, 'mechanisms field must not be empty');
  return names.map((name) => (isScramMechanism(name) ? name : fail(Code.BadValue, `Unknown auth mechanism '${name}'`)));
};

const USER_FIELDS = {
  pwd: field.string,
  digestPassword: field.flag,
  mechanisms: mechanismList,
  customData: field.document,
  authenticationRestrictions: restrictionsField,
};

const userIn = ({ db }: Operation, name: string): QualifiedName => new QualifiedName('user', name, db);

function credentialsFrom(args: Parsed<typeof USER_FIELDS>, { name, db }: QualifiedName): Doc | undefined {
  if (args.pwd === undefined) return undefined;
  if (db === EXTERNAL_DATABASE) fail(Code.BadValue, `A user of ${EXTERNAL_DATABASE} cannot have a password`);
  return makeCredentials(name, args.pwd, args.mechanisms, args.digestPassword);
}

/** Without the password, mechanisms can only be taken away. */
function narrowedCredentials(entry: Doc, mechanisms: readonly string[]): Doc {
  if (!mechanisms.every((mechanism) => mechanismsOf(entry).includes(mechanism))) {
    fail(Code.BadValue, 'mechanisms field must be a subset of previously set mechanisms');
  }
  const kept = mechanismsOf(entry).filter((mechanism) => mechanisms.includes(mechanism));
  return Doc.fromEntries(kept.map((mechanism) => [mechanism, getNested(entry, ['credentials', mechanism])]));
}

const CREATE_FIELDS = { createUser: userName, roles: roleList, ...USER_FIELDS };

const createUser = defineCommand({
  name: 'createUser',
  writes: true,
  fields: CREATE_FIELDS,
  run(args, operation) {
    const user = userIn(operation, args.createUser);
    if (args.pwd === undefined && user.db !== EXTERNAL_DATABASE) {
      fail(Code.BadValue, `Must provide a 'pwd' field for a user outside ${EXTERNAL_DATABASE}`);
    }
    const entry = Doc.of({
      _id: user.id,
      userId: operation.newUuid(),
      user: user.name,
      db: user.db,
      credentials: credentialsFrom(args, user) ?? Doc.of({ external: true }),
      authenticationRestrictions: args.authenticationRestrictions,
      customData: args.customData,
      roles: entries.roleDocs(entries.existingRoles(operation, args.roles)),
    });
    return entries.addEntry(operation, user, entry);
  },
});

const UPDATE_FIELDS = { updateUser: userName, roles: field.array, ...USER_FIELDS };

const updateUser = defineCommand({
  name: 'updateUser',
  writes: true,
  fields: UPDATE_FIELDS,
  run(args, operation) {
    const user = userIn(operation, args.updateUser);
    const entry = entries.existingEntry(operation, user);
    const changes = Doc.of({
      credentials: credentialsFrom(args, user) ?? (args.mechanisms && narrowedCredentials(entry, args.mechanisms)),
      authenticationRestrictions: args.authenticationRestrictions,
      customData: args.customData,
      roles: args.roles && entries.roleDocs(entries.existingRoles(operation, args.roles)),
    });
    return entries.changeEntry(operation, 'user', entry, changes);
  },
});

const dropUser = defineCommand({
  name: 'dropUser',
  writes: true,
  fields: { dropUser: userName },
  run({ dropUser: name }, operation) {
    entries.removeEntries(operation, 'user', [entries.existingEntry(operation, userIn(operation, name))]);
    return Doc.EMPTY;
  },
});

const dropAllUsersFromDatabase = defineCommand({
  name: 'dropAllUsersFromDatabase',
  writes: true,
  fields: {},
  run(_args, operation) {
    const users = listEntries(operation.catalog, 'user', operation.db);
    entries.removeEntries(operation, 'user', users);
    return Doc.of({ n: users.length });
  },
});

function changingRoles(name: string, change: (entry: Doc, roles: QualifiedName[]) => Doc[]): Command {
  return defineCommand({
    name,
    writes: true,
    fields: { [name]: userName, roles: roleList },
    run(args, operation) {
      const roles = entries.nonEmpty(entries.existingRoles(operation, args.roles), 'roles', operation);
      const entry = entries.existingEntry(operation, userIn(operation, args[name] as string));
      return entries.changeEntry(operation, 'user', entry, Doc.of({ roles: change(entry, roles) }));
    },
  });
}

export const userCommands: readonly Command[] = [
  createUser,
  updateUser,
  dropUser,
  dropAllUsersFromDatabase,
  changingRoles('grantRolesToUser', entries.rolesWith),
  changingRoles('revokeRolesFromUser', entries.rolesWithout),
];
