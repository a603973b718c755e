// Users and roles are documents of two ordinary collections, in MongoDB's layout, so whatever copies the catalog
// carries them. A restore may have written anything there, so readers trust no field's type.
import type { Catalog } from '../../storage/catalog.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import type { Doc, Value } from '../../values/index.ts';
import { builtInPrivileges } from './built-in-roles.ts';
import { QualifiedName, itemsOf } from './names.ts';
import type { NameKind } from './names.ts';
import { readPrivileges } from './privileges.ts';
import type { Privilege } from './privileges.ts';

export const DIRECTORY_NAMESPACES: Readonly<Record<NameKind, Namespace>> = {
  user: new Namespace('admin', 'system.users'),
  role: new Namespace('admin', 'system.roles'),
};

export const directoryOf = (catalog: Catalog, kind: NameKind): Collection | undefined =>
  catalog.collection(DIRECTORY_NAMESPACES[kind]);

export function findEntry(catalog: Catalog, name: QualifiedName): Doc | undefined {
  const entry = directoryOf(catalog, name.kind)?.findById(name.id);
  // `a.b` in `c` and `b` in `c.a` would share an id.
  return entry?.get('db') === name.db ? entry : undefined;
}

/** The users or the roles of one database, or of all. */
export function listEntries(catalog: Catalog, kind: NameKind, db?: string): Doc[] {
  const all = [...(directoryOf(catalog, kind)?.records.values() ?? [])];
  return db === undefined ? all : all.filter((entry) => entry.get('db') === db);
}

/** The roles that were granted to a user or a role directly. */
export const grantedRoles = (entry: Doc): QualifiedName[] =>
  itemsOf(entry.get('roles')).flatMap((role) => QualifiedName.read('role', role) ?? []);

/** All that a user or a role holds: by itself, through its roles, and through theirs. */
export interface Inheritance {
  readonly roles: readonly QualifiedName[];
  readonly privileges: readonly Privilege[];
  /** One list for each holder that has any. */
  readonly restrictions: readonly (readonly Value[])[];
}

export function inheritanceOf(catalog: Catalog, entry: Doc): Inheritance {
  const roles = new Map<string, QualifiedName>();
  const privileges: Privilege[][] = [];
  const restrictions: (readonly Value[])[] = [];
  const holders = [entry];
  for (const holder of holders) {
    if (!holder.has('user')) privileges.push(readPrivileges(holder.get('privileges')));
    restrictions.push(itemsOf(holder.get('authenticationRestrictions')));
    for (const role of grantedRoles(holder)) {
      if (roles.has(role.id)) continue;
      roles.set(role.id, role);
      const builtIn = builtInPrivileges(role);
      const stored = findEntry(catalog, role);
      if (builtIn !== undefined) privileges.push(builtIn);
      else if (stored !== undefined) holders.push(stored);
    }
  }
  return {
    roles: [...roles.values()],
    privileges: privileges.flat(),
    restrictions: restrictions.filter((list) => list.length > 0),
  };
}
