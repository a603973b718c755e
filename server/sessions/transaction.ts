/*
 * A transaction works on a fork of the catalog, which is its snapshot and holds its writes, and keeps a
 * list of its changes. The commit replays that list on the live catalog in one synchronous step.
 *
 * The replay cannot fail, because the first writer wins. Before it writes a record or a unique key, the
 * transaction checks that the live one is still what its snapshot has (documents are immutable, so that
 * is an identity check) and claims it, which keeps every other writer off until the transaction ends.
 */
import type { Catalog } from '../storage/catalog.ts';
import { applyChange } from '../storage/change.ts';
import type { Change, ChangeAuthor } from '../storage/change.ts';
import type { Collection } from '../storage/collection.ts';
import type { Namespace } from '../storage/namespace.ts';
import type { RecordId } from '../storage/ordered-index.ts';
import { Signal } from '../storage/signal.ts';
import { Code, fail } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { Claims } from './claims.ts';
import type { UniqueKey } from './claims.ts';

export function writeConflict(): never {
  return fail(
    Code.WriteConflict,
    'Write conflict during plan execution and yielding is disabled. Please retry your operation or multi-document transaction.',
  );
}

function sameSetUp(ours: Collection, live: Collection | undefined): live is Collection {
  return (
    live?.uuid === ours.uuid &&
    live.settings === ours.settings &&
    live.indexes.length === ours.indexes.length &&
    live.indexes.every((index, i) => index.definition === ours.indexes[i].definition)
  );
}

/** The state of a transaction that is still open. */
export class Transaction {
  readonly ended = new Signal();
  /** The namespaces that it has read or written. A change to their set-up waits for it. */
  readonly used = new Set<string>();
  readonly changes: Change[] = [];
  /** By the collections of its own catalog, but for those that it created. */
  private readonly claims = new Map<Collection, Claims>();
  private readonly created = new Set<Collection>();

  constructor(
    readonly author: ChangeAuthor,
    readonly catalog: Catalog,
    readonly readConcernLevel: string,
    /** By the real time. */
    readonly startedAt: number,
  ) {
    catalog.onAccess = (namespace) => this.used.add(namespace.full);
  }

  record(change: Change): void {
    this.changes.push(change);
    if (change.kind === 'create') this.created.add(this.catalog.collection(change.namespace)!);
  }

  /** Fails if another has created a collection or a view of that name since the snapshot. */
  checkNameIsFree(live: Catalog, namespace: Namespace): void {
    const clashes = (db: string): boolean => db !== namespace.db && db.toLowerCase() === namespace.db.toLowerCase();
    if ((live.collection(namespace) ?? live.view(namespace)) !== undefined || live.databaseNames().some(clashes))
      writeConflict();
  }

  hasCreated(namespace: Namespace): boolean {
    return this.created.has(this.catalog.collection(namespace)!);
  }

  hasClaimed(collection: Collection, id: RecordId, keys: readonly UniqueKey[]): boolean {
    for (const [{ uuid }, claims] of this.claims) if (uuid === collection.uuid) return claims.overlaps(id, keys);
    return false;
  }

  /** Fails if another has committed a change to any of these since the snapshot. */
  claim(live: Catalog, ours: Collection, id: RecordId, before: Doc | undefined, keys: readonly UniqueKey[]): void {
    if (this.created.has(ours)) return;
    const current = live.collection(ours.namespace);
    if (!sameSetUp(ours, current)) writeConflict();
    const claims = this.claims.get(ours) ?? new Claims();
    this.claims.set(ours, claims);
    if (!claims.records.has(id) && current.records.get(id) !== before) writeConflict();
    claims.records.add(id);
    for (const unique of keys) {
      if (claims.hasKey(unique)) continue;
      const [index, key] = unique;
      if (current.indexes[ours.indexes.indexOf(index)].find(key) !== index.find(key)) writeConflict();
      claims.addKey(unique);
    }
  }

  /** Changes `live` wholly or, with an error, not at all. */
  applyTo(live: Catalog): void {
    for (const ours of this.claims.keys()) if (!sameSetUp(ours, live.collection(ours.namespace))) writeConflict();
    for (const { namespace } of this.created) this.checkNameIsFree(live, namespace);
    for (const change of this.changes) {
      if (change.kind !== 'document') continue;
      const collection = live.collection(change.namespace);
      if (collection !== undefined) applyChange(collection, change.recordId, change.before, change.after);
    }
    // These arrive with their documents and indexes.
    for (const collection of this.created) live.add(collection);
  }
}
