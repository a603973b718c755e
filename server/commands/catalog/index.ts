import type { Command } from '../command.ts';
import { create } from './create.ts';
import { drop, dropDatabase } from './drop.ts';
import { listDatabases } from './list-databases.ts';

export const catalogCommands: readonly Command[] = [create, drop, dropDatabase, listDatabases];
