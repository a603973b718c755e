import type { Command } from '../command.ts';
import { createIndexes } from './create.ts';
import { dropIndexes } from './drop.ts';
import { listIndexes } from './list.ts';
import { reIndex } from './reindex.ts';

export const indexCommands: readonly Command[] = [createIndexes, listIndexes, dropIndexes, reIndex];
