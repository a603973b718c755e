import { field, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import type { Catalog } from '../../storage/catalog.ts';
import { Code, Doc, DocBuilder, compareValues, fail } from '../../values/index.ts';
import { listingFilter } from '../catalog/list-collections.ts';
import { defineCommand } from '../command.ts';
import { builtInPrivileges, builtInRoleNames, isBuiltInRole } from './built-in-roles.ts';
import { mechanismsOf } from './credentials.ts';
import { findEntry, inheritanceOf, listEntries } from './directory.ts';
import { roleDocs } from './entries.ts';
import { QualifiedName, itemsOf, parseSelection } from './names.ts';
import { privilegeDocs } from './privileges.ts';

const byUserThenDatabase = (a: Doc, b: Doc): number =>
  compareValues(a.get('user'), b.get('user')) || compareValues(a.get('db'), b.get('db'));

const ownRestrictions = (entry: Doc): Doc =>
  Doc.of({ authenticationRestrictions: itemsOf(entry.get('authenticationRestrictions')) });

function inheritedFields(catalog: Catalog, entry: Doc, withPrivileges = true, withRestrictions = true): Doc {
  const { roles, privileges, restrictions } = inheritanceOf(catalog, entry);
  return Doc.of({
    inheritedRoles: roleDocs(roles),
    inheritedPrivileges: withPrivileges ? privilegeDocs(privileges) : undefined,
    inheritedAuthenticationRestrictions: withRestrictions ? restrictions : undefined,
  });
}

export const usersInfo = defineCommand({
  name: 'usersInfo',
  fields: {
    usersInfo: required(field.any),
    showCredentials: field.flag,
    showCustomData: field.flag,
    showPrivileges: field.flag,
    showAuthenticationRestrictions: field.flag,
    filter: field.document,
  },
  run(args, operation) {
    const { catalog, db } = operation;
    const selection = parseSelection('user', args.usersInfo, db);
    const inDetail = args.showPrivileges || args.showAuthenticationRestrictions;
    if (inDetail && (typeof selection === 'string' || args.filter !== undefined)) {
      fail(Code.IllegalOperation, 'Privilege or restriction details require exact-match usersInfo queries');
    }
    const describe = (entry: Doc): Doc => {
      let shown = entry.without('authenticationRestrictions').with('mechanisms', mechanismsOf(entry));
      if (!args.showCredentials) shown = shown.without('credentials');
      if (args.showCustomData === false) shown = shown.without('customData');
      return new DocBuilder()
        .addAll(shown)
        .addAll(args.showAuthenticationRestrictions ? ownRestrictions(entry) : Doc.EMPTY)
        .addAll(inDetail ? inheritedFields(catalog, entry) : Doc.EMPTY)
        .build();
    };
    const found =
      typeof selection === 'string'
        ? listEntries(catalog, 'user', selection === 'database' ? db : undefined)
        : selection.flatMap((user) => findEntry(catalog, user) ?? []);
    return Doc.of({
      users: found.sort(byUserThenDatabase).map(describe).filter(listingFilter(operation, args.filter)),
    });
  },
});

/** A built-in role is shown as if it were stored. */
function roleEntry(catalog: Catalog, role: QualifiedName): Doc | undefined {
  const privileges = builtInPrivileges(role);
  if (privileges === undefined) return findEntry(catalog, role);
  return Doc.of({ role: role.name, db: role.db, privileges: privilegeDocs(privileges), roles: [] });
}

const privilegeFormat: Field<boolean | 'asUserFragment'> = (value, where) =>
  typeof value === 'string' ? field.oneOf('asUserFragment')(value, where) : field.flag(value, where);

export const rolesInfo = defineCommand({
  name: 'rolesInfo',
  fields: {
    rolesInfo: required(field.any),
    showPrivileges: privilegeFormat,
    showBuiltinRoles: field.flag,
    showAuthenticationRestrictions: field.flag,
  },
  run(args, { catalog, db }) {
    const { showPrivileges = false, showAuthenticationRestrictions = false } = args;
    const selection = parseSelection('role', args.rolesInfo, db);
    const builtIn = args.showBuiltinRoles
      ? builtInRoleNames(db).map((name) => new QualifiedName('role', name, db))
      : [];
    const stored = listEntries(catalog, 'role', db).flatMap((entry) => QualifiedName.read('role', entry) ?? []);
    const roles = typeof selection === 'string' ? [...stored, ...builtIn] : selection;
    if (showPrivileges === 'asUserFragment') {
      if (typeof selection === 'string') fail(Code.IllegalOperation, 'A user fragment needs roles to be named');
      const holder = Doc.of({ roles: roleDocs(roles) });
      const inherited = inheritedFields(catalog, holder, true, showAuthenticationRestrictions);
      return Doc.of({ userFragment: new DocBuilder().addAll(holder).addAll(inherited).build() });
    }
    const describe = (role: QualifiedName): Doc[] => {
      const entry = roleEntry(catalog, role);
      if (entry === undefined) return [];
      const description = new DocBuilder()
        .addAll((showPrivileges ? entry : entry.without('privileges')).without('authenticationRestrictions'))
        .addAll(showAuthenticationRestrictions ? ownRestrictions(entry) : Doc.EMPTY)
        .addAll(inheritedFields(catalog, entry, showPrivileges, showAuthenticationRestrictions))
        .add('isBuiltin', isBuiltInRole(role));
      return [description.build()];
    };
    return Doc.of({ roles: roles.flatMap(describe) });
  },
});
