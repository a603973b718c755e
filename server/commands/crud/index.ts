import type { Command } from '../command.ts';
import { getMore, killCursors } from './cursors.ts';
import { find } from './find.ts';
import { insert } from './insert.ts';

export const crudCommands: readonly Command[] = [insert, find, getMore, killCursors];
