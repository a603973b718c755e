// `$listCatalog` and `$listClusterCatalog`.
import { parseFields, strictBoolean } from '../../language/fields.ts';
import type { Stage, StageDefinition } from '../../language/pipeline/stage.ts';
import { streamOf } from '../../language/stream.ts';
import type { Catalog } from '../../storage/catalog.ts';
import type { Collection } from '../../storage/collection.ts';
import { BUCKETS_PREFIX, Namespace } from '../../storage/namespace.ts';
import { storedView } from '../../storage/view.ts';
import type { View } from '../../storage/view.ts';
import { Code, Doc, DocBuilder, fail } from '../../values/index.ts';
import type { AggregationHost } from '../aggregate/host.ts';
import { indexCount } from './index-rules.ts';
import { listingOf } from './listing.ts';
import { bucketsView } from './time-series.ts';

const CATALOG_SPEC_NOT_EMPTY = 6200600;
const CLUSTER_CATALOG_ON_COLLECTION = 9621301;
const CLUSTER_CATALOG_SPEC = 9621302;

const TRAITS = { position: 'first', collectionless: 'also', notIn: ['facet', 'transaction'], unstable: true } as const;

const sourceOf = (list: () => Doc[]): Stage => ({ source: true, run: () => streamOf(list()) });

function storedEntry(collection: Collection): Doc {
  const { namespace, settings, uuid } = collection;
  const name = (settings.timeSeries ? BUCKETS_PREFIX : '') + namespace.collection;
  const ns = `${namespace.db}.${name}`;
  const options = new DocBuilder().add('uuid', uuid).addAll(settings.options).build();
  const indexes = collection.indexes
    .slice(collection.indexes.length - indexCount(collection))
    .map(({ definition, arrayPaths }) => Doc.of({ spec: definition.spec, ready: true, multikey: arrayPaths.size > 0 }));
  return Doc.of({ db: namespace.db, name, type: 'collection', md: Doc.of({ ns, options, indexes }), ns });
}

function viewEntry(view: View, type: string): Doc {
  const { db, collection: name, full: ns } = view.namespace;
  return new DocBuilder().addAll(Doc.of({ db, name, type, ns })).addAll(storedView(view)).build();
}

function wholeCatalog(catalog: Catalog): Doc[] {
  return catalog.databaseNames().flatMap((db) => {
    const collections = catalog.collectionsIn(db);
    const series = collections.filter(({ settings }) => settings.timeSeries);
    return [
      ...collections.map(storedEntry),
      ...series.map((collection) => viewEntry(bucketsView(collection), 'timeseries')),
      ...catalog.viewsIn(db).map((view) => viewEntry(view, 'view')),
    ];
  });
}

export const listCatalogStage: StageDefinition<AggregationHost> = {
  ...TRAITS,
  compile(argument, { host: { operation }, namespace: { db, collection: name } }) {
    if (!(argument instanceof Doc) || argument.size > 0)
      fail(CATALOG_SPEC_NOT_EMPTY, '$listCatalog takes an empty object');
    if (name === undefined) {
      if (db !== 'admin') fail(Code.InvalidNamespace, "$listCatalog with {aggregate: 1} needs the 'admin' database");
      return sourceOf(() => wholeCatalog(operation.catalog));
    }
    return sourceOf(() => {
      const collection = operation.catalog.collection(new Namespace(db, name));
      return collection === undefined ? [] : [storedEntry(collection)];
    });
  },
};

const CLUSTER_FIELDS = { shards: strictBoolean, tracked: strictBoolean, balancingConfiguration: strictBoolean };

export const listClusterCatalogStage: StageDefinition<AggregationHost> = {
  ...TRAITS,
  refusedReadConcerns: ['available', 'majority', 'linearizable', 'snapshot'],
  compile(argument, { host: { operation }, namespace }, name) {
    if (namespace.collection !== undefined) fail(CLUSTER_CATALOG_ON_COLLECTION, `${name} needs {aggregate: 1}`);
    if (!(argument instanceof Doc)) fail(CLUSTER_CATALOG_SPEC, `${name} takes an object`);
    // Only a sharded collection has a balancing configuration to show.
    const { shards, tracked } = parseFields(argument, CLUSTER_FIELDS, name);
    const placement = Doc.of({ sharded: false, shards: shards ? [] : undefined, tracked: tracked ? false : undefined });
    const entriesOf = (db: string): Doc[] =>
      listingOf(operation.catalog, db).map((entry) =>
        new DocBuilder()
          .addAll(Doc.of({ ns: `${db}.${entry.get('name') as string}`, db }))
          .addAll(entry.without('name'))
          .addAll(placement)
          .build(),
      );
    return sourceOf(() =>
      (namespace.db === 'admin' ? operation.catalog.databaseNames() : [namespace.db]).flatMap(entriesOf),
    );
  },
};
