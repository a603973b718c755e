import { field } from '../../language/fields.ts';
import { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';

export const listDatabases = defineCommand({
  name: 'listDatabases',
  adminOnly: true,
  fields: { nameOnly: field.flag },
  run({ nameOnly }, { catalog }) {
    const sizeOf = (db: string): bigint =>
      BigInt(catalog.collectionsIn(db).reduce((sum, { dataSize }) => sum + dataSize, 0));
    const describe = (name: string): Doc =>
      Doc.of(nameOnly ? { name } : { name, sizeOnDisk: sizeOf(name), empty: false });
    return Doc.of({ databases: catalog.databaseNames().sort().map(describe) });
  },
});
