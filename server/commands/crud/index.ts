import type { Command } from '../command.ts';
import { bulkWrite } from './bulk-write.ts';
import { count } from './count.ts';
import { getMore, killCursors } from './cursors.ts';
import { deleteCommand } from './delete.ts';
import { distinct } from './distinct.ts';
import { findAndModify } from './find-and-modify.ts';
import { find } from './find.ts';
import { update } from './update.ts';

/** All but `insert`, which needs no query language, and so is loaded without them. */
export const crudCommands: readonly Command[] = [
  update,
  deleteCommand,
  findAndModify,
  bulkWrite,
  find,
  count,
  distinct,
  getMore,
  killCursors,
];
