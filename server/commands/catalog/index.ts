import type { Command } from '../command.ts';
import { create } from './create.ts';
import { drop, dropDatabase } from './drop.ts';
import { listCollections } from './list-collections.ts';
import { listDatabases } from './list-databases.ts';
import { renameCollection } from './rename.ts';

export const catalogCommands: readonly Command[] = [
  create,
  drop,
  dropDatabase,
  listCollections,
  listDatabases,
  renameCollection,
];
