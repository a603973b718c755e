import { Doc } from '../values/index.ts';
import { Catalog } from './catalog.ts';
import { Collection } from './collection.ts';
import { Namespace } from './namespace.ts';
import type { Random } from './random.ts';

const CONTENTS: readonly (readonly [db: string, name: string, docs: readonly Doc[]])[] = [
  ['admin', 'system.version', [Doc.of({ _id: 'featureCompatibilityVersion', version: '8.2' })]],
  ['config', 'system.sessions', []],
  ['local', 'startup_log', []],
];

/** The catalog of a server that has just started. */
export function initialCatalog(random: Random): Catalog {
  const catalog = new Catalog();
  for (const [db, name, docs] of CONTENTS) {
    const settings = { options: Doc.EMPTY, collator: undefined };
    const collection = Collection.create(new Namespace(db, name), random.uuid(), settings);
    for (const doc of docs) collection.insert(collection.allocateRecordId(), doc);
    catalog.add(collection);
  }
  return catalog;
}
