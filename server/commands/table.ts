import { aggregate } from './aggregate/aggregate.ts';
import { authCommands } from './auth/index.ts';
import { catalogCommands } from './catalog/index.ts';
import { byName } from './command.ts';
import type { Command } from './command.ts';
import { connectionCommands } from './connection/index.ts';
import { crudCommands } from './crud/index.ts';
import { configureFailPoint } from './fail-points/configure.ts';
import { explainCommand } from './explain/explain.ts';
import { planCacheCommands } from './explain/plan-cache.ts';
import { indexCommands } from './indexes/index.ts';
import { mapReduce } from './scripts/map-reduce.ts';
import { sessionCommands } from './sessions/index.ts';

const FAMILIES: readonly (readonly Command[])[] = [
  connectionCommands,
  authCommands,
  crudCommands,
  [mapReduce],
  [aggregate],
  catalogCommands,
  indexCommands,
  sessionCommands,
  [configureFailPoint],
  planCacheCommands,
  [explainCommand((name) => COMMANDS.get(name) ?? loadCommand(name))],
];

/** The commands that applications send, by name and by alias. */
export const COMMANDS: ReadonlyMap<string, Command> = byName(FAMILIES.flat());

/** Any other command. Those of tools and administrators are loaded on first use. */
export async function loadCommand(name: string): Promise<Command> {
  const { toolCommand } = await import('./admin/table.ts');
  return toolCommand(name, COMMANDS);
}
