import type { Journal } from '../storage/change-log.ts';
import type { Doc } from '../values/index.ts';
import { changesData } from './admin/write-gate.ts';
import type { Command } from './command.ts';
import type { Operation } from './operation.ts';

/** The executor's step on a server with a data directory: a write is acknowledged only once the journal has it. */
export async function runJournaled(
  journal: Journal,
  command: Command,
  operation: Operation,
  run: () => Doc | Promise<Doc>,
): Promise<Doc> {
  const { writeConcern, autocommit } = operation.generic;
  const commits = autocommit === undefined ? changesData(command, operation) : command.name === 'commitTransaction';
  if (!commits) return run();
  // While the disk fails, a write is refused before it changes anything.
  journal.flush(false);
  const reply = await run();
  journal.flush(Boolean(writeConcern?.j || writeConcern?.fsync || writeConcern?.w === 'majority'));
  return reply;
}
