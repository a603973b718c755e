import { Code, fail, notImplemented } from '../values/index.ts';
import type { Collection } from './collection.ts';
import { BUCKETS_PREFIX } from './namespace.ts';
import type { Namespace } from './namespace.ts';
import { VIEWS_COLLECTION, readView } from './view.ts';
import type { View } from './view.ts';

/** Every database and collection. A database exists for as long as it holds something. */
export class Catalog {
  /** Is told of each look-up by name. A transaction learns from it what it has used. */
  onAccess: ((namespace: Namespace) => void) | undefined = undefined;
  private readonly databases = new Map<string, Map<string, Collection>>();

  /** An independent copy. Its cost grows with the number of collections, not with their data. */
  fork(): Catalog {
    return this.copyWith((collection) => collection.fork());
  }

  /** A fork that will never be merged back, as a transaction's is. */
  detach(): Catalog {
    return this.copyWith((collection) => collection.detach());
  }

  /** Drops every collection, and takes over those of `other`. */
  replaceWith(other: Catalog): void {
    for (const collection of this.allCollections()) this.remove(collection);
    for (const [db, collections] of other.databases) this.databases.set(db, collections);
  }

  allCollections(): Collection[] {
    return this.databaseNames().flatMap((db) => this.collectionsIn(db));
  }

  databaseNames(): string[] {
    return [...this.databases.keys()];
  }

  collectionsIn(db: string): Collection[] {
    return [...(this.databases.get(db)?.values() ?? [])];
  }

  /** A view is no collection; a time series collection is one. */
  collection(namespace: Namespace): Collection | undefined {
    this.onAccess?.(namespace);
    return this.databases.get(namespace.db)?.get(namespace.collection) ?? this.absent(namespace);
  }

  view({ db, collection, full }: Namespace): View | undefined {
    const collections = this.databases.get(db);
    const stored = collections?.has(collection) ? undefined : collections?.get(VIEWS_COLLECTION)?.findById(full);
    return stored && readView(stored);
  }

  viewsIn(db: string): View[] {
    const collections = this.databases.get(db);
    const stored = collections?.get(VIEWS_COLLECTION)?.records.valuesArray() ?? [];
    return stored.map(readView).filter(({ namespace }) => !collections!.has(namespace.collection));
  }

  /** Whether MongoDB treats it as a view, as it does a time series collection. */
  isViewLike(namespace: Namespace): boolean {
    const collection = this.collection(namespace);
    return (collection === undefined ? this.view(namespace) : collection.settings.timeSeries) !== undefined;
  }

  /** For the name of a time series collection's buckets, that collection's name. Any other stays as it is. */
  ownerOfBuckets(namespace: Namespace): Namespace {
    const { db, collection: name } = namespace;
    const owner = name.startsWith(BUCKETS_PREFIX) && this.databases.get(db)?.get(name.slice(BUCKETS_PREFIX.length));
    return owner && owner.settings.timeSeries ? owner.namespace : namespace;
  }

  private copyWith(copyOf: (collection: Collection) => Collection): Catalog {
    const copy = new Catalog();
    for (const [db, collections] of this.databases) {
      const copies = new Map<string, Collection>();
      for (const [name, collection] of collections) copies.set(name, copyOf(collection));
      copy.databases.set(db, copies);
    }
    return copy;
  }

  /** MongoDB has documents in some collections that do not exist here. They must not read as empty. */
  private absent(namespace: Namespace): undefined {
    const { full } = namespace;
    if (full === 'local.oplog.rs') notImplemented('the oplog (local.oplog.rs)');
    if (this.ownerOfBuckets(namespace) !== namespace) notImplemented(`direct access to time series buckets (${full})`);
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
