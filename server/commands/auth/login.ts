import type { Catalog } from '../../storage/catalog.ts';
import type { Collection } from '../../storage/collection.ts';
import { Doc, valuesEqual } from '../../values/index.ts';
import { directoryOf, findEntry, inheritanceOf } from './directory.ts';
import type { Inheritance } from './directory.ts';
import type { QualifiedName } from './names.ts';

/** A connection's user. What it holds follows the catalog, so a grant or a revocation applies at once. */
export class Login {
  private cached: { entry: Doc; roles?: Collection; version?: number; inheritance: Inheritance } | undefined;

  constructor(
    readonly user: QualifiedName,
    /** The user's document when the password was checked. */
    private readonly proven: Doc,
  ) {}

  /** Nothing once the user is dropped, even if another takes its name. */
  inheritance(catalog: Catalog): Inheritance | undefined {
    const entry = findEntry(catalog, this.user);
    if (entry === undefined || !valuesEqual(entry.get('userId'), this.proven.get('userId'))) return undefined;
    const roles = directoryOf(catalog, 'role');
    if (this.cached?.entry !== entry || this.cached.roles !== roles || this.cached.version !== roles?.version) {
      this.cached = { entry, roles, version: roles?.version, inheritance: inheritanceOf(catalog, entry) };
    }
    return this.cached.inheritance;
  }

  /** The value of `$$USER_ROLES`. */
  roleDocs(catalog: Catalog): Doc[] {
    return this.inheritance(catalog)?.roles.map(({ id, name, db }) => Doc.of({ _id: id, role: name, db })) ?? [];
  }
}
