import type { Command } from '../command.ts';
import { create } from './create.ts';
import { drop, dropDatabase } from './drop.ts';
import { listCollections } from './list-collections.ts';
import { listDatabases } from './list-databases.ts';
import { collMod } from './modify.ts';
import { renameCollection } from './rename.ts';
import { cloneCollectionAsCapped, convertToCapped } from './to-capped.ts';

export const catalogCommands: readonly Command[] = [
  cloneCollectionAsCapped,
  collMod,
  convertToCapped,
  create,
  drop,
  dropDatabase,
  listCollections,
  listDatabases,
  renameCollection,
];
