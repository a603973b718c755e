// A database's contents, as `listCollections` and the stages built on it show them.
import type { Catalog } from '../../storage/catalog.ts';
import type { Collection } from '../../storage/collection.ts';
import { ID_INDEX_NAME } from '../../storage/index-definition.ts';
import { BUCKETS_PREFIX } from '../../storage/namespace.ts';
import { viewOptions } from '../../storage/view.ts';
import type { View } from '../../storage/view.ts';
import { Doc } from '../../values/index.ts';

function collectionEntries({ namespace, settings, uuid, indexes }: Collection): Doc[] {
  const { options, timeSeries, clustered } = settings;
  const name = namespace.collection;
  const info = Doc.of({ readOnly: false, uuid });
  if (timeSeries === undefined) {
    const idIndex =
      clustered === undefined
        ? indexes.find(({ definition }) => definition.name === ID_INDEX_NAME)?.definition.spec
        : undefined;
    return [Doc.of({ name, type: 'collection', options, info, idIndex })];
  }
  return [
    Doc.of({ name, type: 'timeseries', options, info: info.without('uuid') }),
    Doc.of({ name: BUCKETS_PREFIX + name, type: 'collection', options: options.with('clusteredIndex', true), info }),
  ];
}

const viewEntry = (view: View): Doc =>
  Doc.of({
    name: view.namespace.collection,
    type: 'view',
    options: viewOptions(view),
    info: Doc.of({ readOnly: true }),
  });

export function listingOf(catalog: Catalog, db: string): Doc[] {
  return [...catalog.collectionsIn(db).flatMap(collectionEntries), ...catalog.viewsIn(db).map(viewEntry)];
}
