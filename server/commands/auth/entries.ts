// What the commands for users and those for roles have in common.
import { defineIndex } from '../../storage/indexes/define.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { buildIndexes } from '../indexes/create.ts';
import type { Operation } from '../operation.ts';
import { createCollection, deleteDocument, insertDocument, updateDocument } from '../writes.ts';
import { isBuiltInRole } from './built-in-roles.ts';
import { DIRECTORY_NAMESPACES, directoryOf, findEntry, grantedRoles } from './directory.ts';
import { distinctNames, parseRoleNames } from './names.ts';
import type { NameKind, QualifiedName } from './names.ts';

const ALREADY_EXISTS = { role: 51002, user: 51003 };
const NOT_FOUND = { role: Code.RoleNotFound, user: Code.UserNotFound };
const TITLES = { role: 'Role', user: 'User' };

export function existingEntry({ catalog }: Operation, name: QualifiedName): Doc {
  return findEntry(catalog, name) ?? fail(NOT_FOUND[name.kind], `${TITLES[name.kind]} '${name}' not found`);
}

/** The roles that a command names, which must all exist. */
export function existingRoles({ catalog, db }: Operation, given: readonly Value[]): QualifiedName[] {
  const roles = parseRoleNames(given, db);
  const missing = roles.find((role) => !isBuiltInRole(role) && findEntry(catalog, role) === undefined);
  return missing === undefined ? roles : fail(Code.RoleNotFound, `Could not find role: ${missing}`);
}

export function nonEmpty<T>(items: T[], name: string, { request }: Operation): T[] {
  return items.length > 0 ? items : fail(Code.BadValue, `${request.keys[0]} requires a non-empty "${name}" array`);
}

export const roleDocs = (roles: readonly QualifiedName[]): Doc[] => roles.map((role) => role.toDoc());

export const rolesWith = (entry: Doc, added: readonly QualifiedName[]): Doc[] =>
  roleDocs(distinctNames([...grantedRoles(entry), ...added]));

export const rolesWithout = (entry: Doc, removed: readonly QualifiedName[]): Doc[] =>
  roleDocs(grantedRoles(entry).filter((role) => !removed.some(({ id }) => id === role.id)));

export function addEntry(operation: Operation, name: QualifiedName, entry: Doc): Doc {
  const { kind } = name;
  if (name.name === '' || name.name.includes('\0'))
    fail(Code.BadValue, `A ${kind} name must not be empty or hold a null byte`);
  if (name.db === 'local') fail(Code.BadValue, `Cannot create ${kind}s in the local database`);
  if (findEntry(operation.catalog, name)) fail(ALREADY_EXISTS[kind], `${TITLES[kind]} "${name}" already exists`);
  let directory = directoryOf(operation.catalog, kind);
  if (directory === undefined) {
    directory = createCollection(operation, DIRECTORY_NAMESPACES[kind]);
    const index = Doc.of({ key: Doc.of({ [kind]: 1, db: 1 }), name: `${kind}_1_db_1`, unique: true });
    buildIndexes(operation, directory, [defineIndex(index, undefined)]);
  }
  insertDocument(operation, directory, entry);
  return Doc.EMPTY;
}

/** Replaces the fields that `changes` has. */
export function changeEntry(operation: Operation, kind: NameKind, entry: Doc, changes: Doc): Doc {
  if (changes.size === 0)
    fail(Code.BadValue, `Must specify at least one field to update in ${operation.request.keys[0]}`);
  const changed = changes.entries().reduce((doc, [name, value]) => doc.with(name, value), entry);
  updateDocument(operation, directoryOf(operation.catalog, kind)!, entry, changed);
  return Doc.EMPTY;
}

export function removeEntries(operation: Operation, kind: NameKind, entries: readonly Doc[]): void {
  for (const entry of entries) deleteDocument(operation, directoryOf(operation.catalog, kind)!, entry);
}
