import { field, required } from '../../language/fields.ts';
import { Namespace } from '../../storage/namespace.ts';
import { VIEWS_COLLECTION } from '../../storage/view.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { lockForDdl, recordDdl } from '../changes.ts';
import { defineCommand } from '../command.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { dropCollection } from '../writes.ts';
import { indexCount } from './index-rules.ts';
import { removeView } from './view-store.ts';

const NOT_ONE = 5255100;

const DROPPABLE_SYSTEM_COLLECTIONS = [VIEWS_COLLECTION, 'system.js', 'system.profile'];

function checkDroppable({ catalog, engine }: Operation, namespace: Namespace): void {
  const { db, collection: name, full } = namespace;
  if (namespace.isSystem && !DROPPABLE_SYSTEM_COLLECTIONS.includes(name)) {
    fail(Code.IllegalOperation, `can't drop system collection ${full}`);
  }
  if (name === 'system.profile' && engine.monitor.profiler?.databases.get(db)?.level) {
    fail(Code.IllegalOperation, 'turn off profiling before dropping system.profile collection');
  }
  if (name === VIEWS_COLLECTION && catalog.collectionsIn(db).some(({ settings }) => settings.timeSeries)) {
    fail(Code.CommandFailed, `cannot drop collection ${full} when time-series collections are present`);
  }
}

export const drop = defineCommand({
  name: 'drop',
  stable: true,
  writes: true,
  fields: { drop: collectionName, collectionUUID: field.uuid },
  run(args, operation) {
    const namespace = operation.catalog.ownerOfBuckets(operation.namespace(args.drop));
    checkCollectionUuid(operation, namespace, args.collectionUUID);
    const collection = operation.catalog.collection(namespace);
    if (collection === undefined) {
      if (operation.catalog.view(namespace) === undefined) return Doc.EMPTY;
      removeView(operation, namespace);
      return Doc.of({ ns: namespace.full });
    }
    checkDroppable(operation, namespace);
    lockForDdl(operation, namespace);
    if (collection.settings.timeSeries) removeView(operation, namespace);
    dropCollection(operation, collection);
    return Doc.of({ nIndexesWas: indexCount(collection), ns: namespace.full });
  },
});

export const dropDatabase = defineCommand({
  name: 'dropDatabase',
  stable: true,
  writes: true,
  fields: { dropDatabase: required(field.integer) },
  run(args, operation) {
    const { db, catalog, engine } = operation;
    if (args.dropDatabase !== 1) fail(NOT_ONE, 'Have to pass 1 as the dropDatabase parameter');
    if (db === 'admin' || (db === 'local' && engine.settings.replicaSet !== undefined)) {
      fail(Code.IllegalOperation, `Dropping the '${db}' database is prohibited.`);
    }
    const collections = catalog.collectionsIn(db);
    for (const { namespace } of collections) lockForDdl(operation, namespace);
    for (const collection of collections) dropCollection(operation, collection);
    if (collections.length > 0) recordDdl(operation, { kind: 'dropDatabase', namespace: new Namespace(db, '') });
    return Doc.EMPTY;
  },
});
