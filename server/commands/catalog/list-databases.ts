import { field } from '../../language/fields.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { showsDatabase } from '../auth/authorize.ts';
import { defineCommand } from '../command.ts';
import { indexSize, separateIndexes, storageSize, total } from '../diagnostics/storage-stats.ts';
import { listingFilter } from './list-collections.ts';

const MEBIBYTE = 2n ** 20n;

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
      BigInt(
        total(catalog.collectionsIn(db), storageSize) +
          total(catalog.collectionsIn(db).flatMap(separateIndexes), indexSize),
      );
    const databases = names.map((name) => Doc.of({ name, sizeOnDisk: sizeOf(name), empty: false })).filter(matches);
    const totalSize = databases.reduce((sum, entry) => sum + (entry.get('sizeOnDisk') as bigint), 0n);
    return Doc.of({ databases, totalSize, totalSizeMb: totalSize / MEBIBYTE });
  },
});
