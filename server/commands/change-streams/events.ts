// Turns committed changes into change events.
import type { Catalog } from '../../storage/catalog.ts';
import type { CatalogChange, Change, CommittedChange, DocumentChange } from '../../storage/change.ts';
import { BUCKETS_PREFIX, INTERNAL_DATABASES, Namespace } from '../../storage/namespace.ts';
import { VIEWS_COLLECTION } from '../../storage/view.ts';
import { DateTime, Doc, DocBuilder, getNested } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';

export interface EventOptions {
  /** Absent for a stream on everything. */
  readonly db: string | undefined;
  /** Absent for a stream on more than a collection. */
  readonly collection: string | undefined;
  readonly fullDocument: 'default' | 'updateLookup' | 'whenAvailable' | 'required';
  readonly fullDocumentBeforeChange: 'off' | 'whenAvailable' | 'required';
  readonly showExpandedEvents: boolean;
}

const ALWAYS_SHOWN: readonly Change['kind'][] = ['document', 'drop', 'rename', 'dropDatabase'];

function watches({ db, collection }: EventOptions, namespace: Namespace | undefined): boolean {
  if (namespace === undefined) return false;
  if (db === undefined ? INTERNAL_DATABASES.includes(namespace.db) : db !== namespace.db) return false;
  return collection === undefined ? !namespace.isSystem : collection === namespace.collection;
}

/** A view is a document of `system.views`. */
function viewChange({ before, after }: DocumentChange): CatalogChange {
  const namespace = Namespace.parse((after ?? before)!.get('_id') as string);
  return { kind: after ? (before ? 'modify' : 'create') : 'drop', namespace, description: after?.without('_id') };
}

/** To a client, a time series collection is its view. */
function isOfTimeSeries(change: Change): boolean {
  if (change.kind === 'create') return change.description?.has('timeseries') === true;
  const settings = change.kind === 'document' ? change.settings : change.dropped?.settings;
  return change.kind !== 'rename' && settings?.timeSeries !== undefined;
}

/** The change as the stream reports it, if it does. */
export function visibleChange(change: Change, options: EventOptions): Change | undefined {
  if (change.kind === 'document' && change.namespace.collection === VIEWS_COLLECTION) {
    if (!options.showExpandedEvents || options.collection !== undefined) return undefined;
    return visibleChange(viewChange(change), options);
  }
  if (isOfTimeSeries(change)) return undefined;
  if (!options.showExpandedEvents && !ALWAYS_SHOWN.includes(change.kind)) return undefined;
  return watches(options, change.namespace) || (change.kind === 'rename' && watches(options, change.to))
    ? change
    : undefined;
}

/** Whether a visible change ends the stream. */
export function invalidates({ kind }: Change, { db, collection }: EventOptions): boolean {
  return collection === undefined ? db !== undefined && kind === 'dropDatabase' : kind === 'drop' || kind === 'rename';
}

const namespaceDoc = ({ db, collection }: Namespace): Doc => Doc.of({ db, coll: collection || undefined });

function operationTypeOf(change: Change): string {
  if (change.kind !== 'document') return change.kind;
  if (change.before === undefined) return 'insert';
  if (change.after === undefined) return 'delete';
  return change.description === undefined ? 'replace' : 'update';
}

/** An image that was asked for and is not there is null. */
function addDocumentFields(event: DocBuilder, change: DocumentChange, options: EventOptions, catalog: Catalog): void {
  const { namespace, before, after, description, settings } = change;
  const _id = (after ?? before)!.get('_id')!;
  const hasImages = getNested(settings.options, ['changeStreamPreAndPostImages', 'enabled']) === true;
  let fullDocument: Doc | null | undefined = after;
  if (description !== undefined) {
    if (options.fullDocument === 'default') fullDocument = undefined;
    else if (options.fullDocument === 'updateLookup') fullDocument = lookUp(catalog, namespace, _id);
    else if (!hasImages) fullDocument = null;
  }
  event
    .add('fullDocument', fullDocument)
    .add('ns', namespaceDoc(namespace))
    .add('documentKey', Doc.of({ _id }))
    .add('updateDescription', options.showExpandedEvents ? description : description?.without('disambiguatedPaths'));
  if (before && options.fullDocumentBeforeChange !== 'off')
    event.add('fullDocumentBeforeChange', hasImages ? before : null);
}

function lookUp(catalog: Catalog, namespace: Namespace, id: Value): Doc | null {
  return catalog.isViewLike(namespace) ? null : (catalog.collection(namespace)?.findById(id) ?? null);
}

function nsTypeOf({ description }: CatalogChange): string {
  const source = description?.get('viewOn');
  if (typeof source !== 'string') return 'collection';
  return source.startsWith(BUCKETS_PREFIX) ? 'timeseries' : 'view';
}

function addCatalogFields(event: DocBuilder, change: CatalogChange, { showExpandedEvents }: EventOptions): void {
  event.add('ns', namespaceDoc(change.namespace)).add('to', change.to && namespaceDoc(change.to));
  if (!showExpandedEvents) return;
  event
    .add('operationDescription', change.description)
    .add('stateBeforeChange', change.stateBefore)
    .add('nsType', change.kind === 'create' ? nsTypeOf(change) : undefined);
}

/** @param change what `visibleChange` made of the committed one */
export function buildEvent(
  token: Doc,
  committed: CommittedChange,
  change: Change,
  options: EventOptions,
  catalog: Catalog,
): Doc {
  const event = new DocBuilder()
    .add('_id', token)
    .add('txnNumber', committed.author?.txnNumber)
    .add('lsid', committed.author?.lsid)
    .add('operationType', operationTypeOf(change))
    .add('clusterTime', committed.time)
    .add('collectionUUID', options.showExpandedEvents ? change.uuid : undefined)
    .add('wallTime', new DateTime(committed.wallTime));
  if (change.kind === 'document') addDocumentFields(event, change, options, catalog);
  else addCatalogFields(event, change, options);
  return event.build();
}

export function invalidateEvent(token: Doc, { time, wallTime }: CommittedChange): Doc {
  return Doc.of({ _id: token, operationType: 'invalidate', clusterTime: time, wallTime: new DateTime(wallTime) });
}

/** The field of an event that lacks an image that the stream requires. */
export function missingImage(event: Doc, options: EventOptions): string | undefined {
  const fields = ['fullDocument', 'fullDocumentBeforeChange'] as const;
  return fields.find((name) => options[name] === 'required' && event.get(name) === null);
}
