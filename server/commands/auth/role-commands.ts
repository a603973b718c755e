import { field, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { isBuiltInRole, knownActions } from './built-in-roles.ts';
import { grantedRoles, inheritanceOf, listEntries } from './directory.ts';
import * as entries from './entries.ts';
import { EXTERNAL_DATABASE, QualifiedName } from './names.ts';
import { parseResource, privilegeDocs, readPrivileges, withoutPrivileges } from './privileges.ts';
import type { Privilege } from './privileges.ts';
import { restrictionsField } from './restrictions.ts';

const actionList: Field<string[]> = (value, where) => {
  const actions = field.arrayOf(field.string)(value, where);
  const known = knownActions();
  const unknown = actions.find((action) => !known.has(action));
  return unknown === undefined ? actions : fail(Code.BadValue, `Unrecognized action: ${unknown}`);
};

const roleName = required(field.string);
const roleList = required(field.array);
const privilegeList: Field<Privilege[]> = field.arrayOf(
  field.struct({ resource: required(parseResource), actions: required(actionList) }),
);

function userDefined({ db }: Operation, name: string): QualifiedName {
  const role = new QualifiedName('role', name, db);
  return isBuiltInRole(role) ? fail(Code.BadValue, `${role} is a built-in role and cannot be modified`) : role;
}

/** Only a role of `admin` may reach beyond its own database. */
function grantablePrivileges(role: QualifiedName, privileges: Privilege[]): Privilege[] {
  if (role.db !== 'admin' && privileges.some(({ resource }) => !('db' in resource) || resource.db !== role.db)) {
    fail(Code.InvalidRoleModification, `${role} cannot have privileges on other databases or the cluster`);
  }
  return privileges;
}

function grantableRoles(operation: Operation, role: QualifiedName, given: readonly Value[]): QualifiedName[] {
  const named = Doc.of({ roles: given.map((value) => QualifiedName.parse('role', value, role.db).toDoc()) });
  if (role.db !== 'admin' && grantedRoles(named).some(({ db }) => db !== role.db)) {
    fail(Code.InvalidRoleModification, `${role} cannot have roles of other databases`);
  }
  if (inheritanceOf(operation.catalog, named).roles.some(({ id }) => id === role.id)) {
    fail(Code.InvalidRoleModification, `${role} would inherit from itself`);
  }
  return entries.existingRoles(operation, given);
}

const createRole = defineCommand({
  name: 'createRole',
  writes: true,
  fields: {
    createRole: roleName,
    privileges: required(privilegeList),
    roles: roleList,
    authenticationRestrictions: restrictionsField,
  },
  run(args, operation) {
    const role = userDefined(operation, args.createRole);
    if (role.db === EXTERNAL_DATABASE) fail(Code.BadValue, `Cannot create roles in the ${role.db} database`);
    const entry = Doc.of({
      _id: role.id,
      role: role.name,
      db: role.db,
      privileges: privilegeDocs(grantablePrivileges(role, args.privileges)),
      roles: entries.roleDocs(grantableRoles(operation, role, args.roles)),
      authenticationRestrictions: args.authenticationRestrictions,
    });
    return entries.addEntry(operation, role, entry);
  },
});

const updateRole = defineCommand({
  name: 'updateRole',
  writes: true,
  fields: {
    updateRole: roleName,
    privileges: privilegeList,
    roles: field.array,
    authenticationRestrictions: restrictionsField,
  },
  run({ updateRole: name, privileges, roles, authenticationRestrictions }, operation) {
    const role = new QualifiedName('role', name, operation.db);
    const entry = entries.existingEntry(operation, role);
    const changes = Doc.of({
      privileges: privileges && privilegeDocs(grantablePrivileges(role, privileges)),
      roles: roles && entries.roleDocs(grantableRoles(operation, role, roles)),
      authenticationRestrictions,
    });
    return entries.changeEntry(operation, 'role', entry, changes);
  },
});

/** Also takes them from every user and role that holds them. */
function dropRoles(operation: Operation, doomed: readonly Doc[]): void {
  entries.removeEntries(operation, 'role', doomed);
  const names = doomed.flatMap((entry) => QualifiedName.read('role', entry) ?? []);
  for (const kind of ['user', 'role'] as const) {
    for (const holder of listEntries(operation.catalog, kind)) {
      const roles = entries.rolesWithout(holder, names);
      if (roles.length < grantedRoles(holder).length) entries.changeEntry(operation, kind, holder, Doc.of({ roles }));
    }
  }
}

const dropRole = defineCommand({
  name: 'dropRole',
  writes: true,
  fields: { dropRole: roleName },
  run({ dropRole: name }, operation) {
    dropRoles(operation, [entries.existingEntry(operation, userDefined(operation, name))]);
    return Doc.EMPTY;
  },
});

const dropAllRolesFromDatabase = defineCommand({
  name: 'dropAllRolesFromDatabase',
  writes: true,
  fields: {},
  run(_args, operation) {
    const roles = listEntries(operation.catalog, 'role', operation.db);
    dropRoles(operation, roles);
    return Doc.of({ n: roles.length });
  },
});

/** A command that adds to one of a role's lists, or takes from it. */
function changingList<T>(
  name: string,
  list: 'roles' | 'privileges',
  type: Field<readonly T[]>,
  change: (entry: Doc, given: T[], role: QualifiedName, operation: Operation) => Doc[],
): Command {
  return defineCommand({
    name,
    writes: true,
    fields: { [name]: roleName, [list]: required(type) },
    run(args, operation) {
      const given = entries.nonEmpty(args[list] as T[], list, operation);
      const role = userDefined(operation, args[name] as string);
      const entry = entries.existingEntry(operation, role);
      return entries.changeEntry(operation, 'role', entry, Doc.of({ [list]: change(entry, given, role, operation) }));
    },
  });
}

export const roleCommands: readonly Command[] = [
  createRole,
  updateRole,
  dropRole,
  dropAllRolesFromDatabase,
  changingList('grantRolesToRole', 'roles', field.array, (entry, given, role, operation) =>
    entries.rolesWith(entry, grantableRoles(operation, role, given)),
  ),
  changingList('revokeRolesFromRole', 'roles', field.array, (entry, given, _role, operation) =>
    entries.rolesWithout(entry, entries.existingRoles(operation, given)),
  ),
  changingList('grantPrivilegesToRole', 'privileges', privilegeList, (entry, given, role) =>
    privilegeDocs([...readPrivileges(entry.get('privileges')), ...grantablePrivileges(role, given)]),
  ),
  changingList('revokePrivilegesFromRole', 'privileges', privilegeList, (entry, given) =>
    privilegeDocs(withoutPrivileges(readPrivileges(entry.get('privileges')), given)),
  ),
];
