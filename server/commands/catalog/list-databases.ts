import { field } from '../../language/fields.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { listingFilter } from './list-collections.ts';

/** MongoDB's smallest collection takes two pages, one for documents and one for its index. */
const BYTES_PER_COLLECTION = 8192;
const MEBIBYTE = 2n ** 20n;

export const listDatabases = defineCommand({
  name: 'listDatabases',
  adminOnly: true,
  fields: { filter: field.document, nameOnly: field.flag, authorizedDatabases: field.boolean },
  run({ filter, nameOnly }, operation) {
    const { catalog } = operation;
    const matches = listingFilter(operation, filter);
    const names = [...new Set([...INTERNAL_DATABASES, ...catalog.databaseNames()])].sort();
    if (nameOnly) return Doc.of({ databases: names.map((name) => Doc.of({ name })).filter(matches) });
    const sizeOf = (db: string): bigint => {
      const bytes = catalog.collectionsIn(db).reduce((sum, { dataSize }) => sum + dataSize + BYTES_PER_COLLECTION, 0);
      return BigInt(bytes || BYTES_PER_COLLECTION);
    };
    const databases = names.map((name) => Doc.of({ name, sizeOnDisk: sizeOf(name), empty: false })).filter(matches);
    const totalSize = databases.reduce((sum, entry) => sum + (entry.get('sizeOnDisk') as bigint), 0n);
    return Doc.of({ databases, totalSize, totalSizeMb: totalSize / MEBIBYTE });
  },
});
