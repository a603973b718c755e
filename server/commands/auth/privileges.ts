import { BUCKETS_PREFIX } from '../../storage/namespace.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { itemsOf } from './names.ts';

/** What a privilege is about. An empty `db` or `collection` stands for all; `system_buckets` names time series data. */
export type Resource =
  | { readonly kind: 'cluster' }
  | { readonly kind: 'anyResource' }
  | { readonly kind: 'collection' | 'system_buckets'; readonly db: string; readonly collection: string };

export interface Privilege {
  readonly resource: Resource;
  readonly actions: readonly string[];
}

export const CLUSTER: Resource = { kind: 'cluster' };
export const ANY_RESOURCE: Resource = { kind: 'anyResource' };
export const resourceIn = (db: string, collection = ''): Resource => ({ kind: 'collection', db, collection });
export const ALL_DATABASES = resourceIn('');

/** A system collection is covered only by a privilege that names it, and `local` and `config` likewise. */
function covers(granted: Resource, wanted: Resource): boolean {
  if (granted.kind === 'anyResource') return true;
  if (granted.kind === 'cluster' || wanted.kind !== 'collection') return granted.kind === wanted.kind;
  const { db, collection } = wanted;
  if (granted.db !== '' && granted.db !== db) return false;
  if (granted.kind === 'system_buckets') {
    if (granted.collection === '') return collection.startsWith(BUCKETS_PREFIX);
    return collection === BUCKETS_PREFIX + granted.collection;
  }
  if (granted.collection !== '') return granted.collection === collection;
  if (collection.startsWith('system.') || (db === 'local' && collection.startsWith('replset.'))) return false;
  return granted.db !== '' || (db !== 'local' && db !== 'config');
}

export function allows(privileges: readonly Privilege[], wanted: Resource, action: string): boolean {
  return privileges.some(
    ({ resource, actions }) => covers(resource, wanted) && (actions.includes(action) || actions.includes('anyAction')),
  );
}

/** Whether any action is allowed on the collection or, given none, on anything in the database. */
export function touches(privileges: readonly Privilege[], db: string, collection?: string): boolean {
  return privileges.some(
    ({ resource }) =>
      covers(resource, resourceIn(db, collection)) ||
      (collection === undefined &&
        'db' in resource &&
        (resource.db === db || (resource.db === '' && resource.collection !== ''))),
  );
}

function resourceDoc(resource: Resource): Doc {
  return Doc.of(
    'db' in resource ? { db: resource.db, [resource.kind]: resource.collection } : { [resource.kind]: true },
  );
}

const keyOf = (resource: Resource): string => JSON.stringify(resourceDoc(resource).entries());

/** As they are stored and shown: one for each resource, with its actions sorted. */
export function privilegeDocs(privileges: readonly Privilege[]): Doc[] {
  const merged = new Map<string, Privilege>();
  for (const { resource, actions } of privileges) {
    const key = keyOf(resource);
    merged.set(key, { resource, actions: [...new Set([...(merged.get(key)?.actions ?? []), ...actions])] });
  }
  return [...merged.values()]
    .filter(({ actions }) => actions.length > 0)
    .map(({ resource, actions }) => Doc.of({ resource: resourceDoc(resource), actions: [...actions].sort() }));
}

export function withoutPrivileges(held: readonly Privilege[], revoked: readonly Privilege[]): Privilege[] {
  return held.map(({ resource, actions }) => {
    const lost = revoked.filter((other) => keyOf(other.resource) === keyOf(resource)).flatMap((other) => other.actions);
    return { resource, actions: actions.filter((action) => !lost.includes(action)) };
  });
}

function readResource(value: MaybeValue): Resource | undefined {
  if (!(value instanceof Doc)) return undefined;
  if (value.size === 1 && value.get('cluster') === true) return CLUSTER;
  if (value.size === 1 && value.get('anyResource') === true) return ANY_RESOURCE;
  const kind = value.has('system_buckets') ? 'system_buckets' : 'collection';
  const db = value.get('db') ?? (kind === 'system_buckets' ? '' : undefined);
  const collection = value.get(kind);
  const isValid = typeof db === 'string' && typeof collection === 'string' && value.size === (value.has('db') ? 2 : 1);
  return isValid ? { kind, db, collection } : undefined;
}

/** From a stored role, which a restore may have written: what makes no sense grants nothing. */
export function readPrivileges(stored: MaybeValue): Privilege[] {
  return itemsOf(stored).flatMap((privilege) => {
    if (!(privilege instanceof Doc)) return [];
    const resource = readResource(privilege.get('resource'));
    const actions = itemsOf(privilege.get('actions')).filter((action) => typeof action === 'string');
    return resource === undefined ? [] : { resource, actions };
  });
}

export function parseResource(value: Value): Resource {
  return (
    readResource(value) ??
    fail(Code.FailedToParse, 'A resource must be { db, collection }, { cluster: true } or { anyResource: true }')
  );
}
