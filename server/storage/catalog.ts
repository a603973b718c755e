import { Code, fail } from '../values/index.ts';
import type { Collection } from './collection.ts';
import type { Namespace } from './namespace.ts';

/** Every database and collection. A database exists for as long as it holds something. */
export class Catalog {
  private readonly databases = new Map<string, Map<string, Collection>>();

  /** An independent copy. Its cost grows with the number of collections, not with their data. */
  fork(): Catalog {
    const copy = new Catalog();
    for (const [db, collections] of this.databases) {
      const forks = new Map<string, Collection>();
      for (const [name, collection] of collections) forks.set(name, collection.fork());
      copy.databases.set(db, forks);
    }
    return copy;
  }

  databaseNames(): string[] {
    return [...this.databases.keys()];
  }

  collectionsIn(db: string): Collection[] {
    return [...(this.databases.get(db)?.values() ?? [])];
  }

  collection({ db, collection }: Namespace): Collection | undefined {
    return this.databases.get(db)?.get(collection);
  }

  /** Its name must be free. */
  add(collection: Collection): void {
    const { db, collection: name } = collection.namespace;
    if (!this.databases.has(db)) {
      const twin = this.databaseNames().find((known) => known.toLowerCase() === db.toLowerCase());
      if (twin !== undefined) {
        fail(
          Code.DatabaseDifferCase,
          `db already exists with different case already have: [${twin}] trying to create [${db}]`,
        );
      }
      this.databases.set(db, new Map());
    }
    this.databases.get(db)!.set(name, collection);
  }

  remove(collection: Collection): void {
    const { db, collection: name } = collection.namespace;
    const collections = this.databases.get(db)!;
    collections.delete(name);
    if (collections.size === 0) this.databases.delete(db);
    collection.dropped = true;
    collection.version++;
  }
}
