import { field } from '../../language/fields.ts';
import type { Collection } from '../../storage/collection.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { showsDatabase } from '../auth/authorize.ts';
import { defineCommand } from '../command.ts';
import { listingFilter } from './list-collections.ts';

const PAGE_BYTES = 4096;
const MEBIBYTE = 2n ** 20n;

/** As if it were on disk, where a collection and each index take a page at least. */
const pagesOf = ({ dataSize, indexes }: Collection): number => 1 + Math.floor(dataSize / PAGE_BYTES) + indexes.length;

export const listDatabases = defineCommand({
  name: 'listDatabases',
  stable: true,
  adminOnly: true,
  fields: { filter: field.document, nameOnly: field.flag, authorizedDatabases: field.boolean },
  run({ filter, nameOnly, authorizedDatabases }, operation) {
    const { catalog } = operation;
    const matches = listingFilter(operation, filter);
    const names = [...new Set([...INTERNAL_DATABASES, ...catalog.databaseNames()])]
      .filter((db) => showsDatabase(operation, db, authorizedDatabases))
      .sort();
    if (nameOnly) return Doc.of({ databases: names.map((name) => Doc.of({ name })).filter(matches) });
    const sizeOf = (db: string): bigint =>
      BigInt(catalog.collectionsIn(db).reduce((sum, one) => sum + pagesOf(one), 0) * PAGE_BYTES);
    const databases = names.map((name) => Doc.of({ name, sizeOnDisk: sizeOf(name), empty: false })).filter(matches);
    const totalSize = databases.reduce((sum, entry) => sum + (entry.get('sizeOnDisk') as bigint), 0n);
    return Doc.of({ databases, totalSize, totalSizeMb: totalSize / MEBIBYTE });
  },
});
