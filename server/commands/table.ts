import { aggregate } from './aggregate/aggregate.ts';
import { authCommands } from './auth/index.ts';
import { catalogCommands } from './catalog/index.ts';
import { byName } from './command.ts';
import type { Command } from './command.ts';
import { connectionCommands } from './connection/index.ts';
import { crudCommands } from './crud/index.ts';
import { insert } from './crud/insert.ts';
import { configureFailPoint } from './fail-points/configure.ts';
import { explainCommand } from './explain/explain.ts';
import { planCacheCommands } from './explain/plan-cache.ts';
import { indexCommands } from './indexes/index.ts';
import { mapReduce } from './scripts/map-reduce.ts';
import { sessionCommands } from './sessions/index.ts';

/** The commands that applications send, the most usual first. In the build, a family is loaded when it is first called. */
const FAMILIES: readonly (() => readonly Command[])[] = [
  () => [...connectionCommands, insert],
  () => sessionCommands,
  () => crudCommands,
  () => indexCommands,
  () => catalogCommands,
  () => [aggregate],
  () => authCommands,
  () => [configureFailPoint, mapReduce, ...planCacheCommands],
  () => [explainCommand((name) => findCommand(name) ?? loadCommand(name))],
];

/** A cache: the first `familiesRead` families, by name and by alias. */
const known = new Map<string, Command>();
let familiesRead = 0;

function readFamily(): void {
  for (const [name, command] of byName(FAMILIES[familiesRead]())) known.set(name, command);
  familiesRead++;
}

export function findCommand(name: string): Command | undefined {
  while (familiesRead < FAMILIES.length && !known.has(name)) readFamily();
  return known.get(name);
}

/** All that `findCommand` finds. */
export function applicationCommands(): ReadonlyMap<string, Command> {
  while (familiesRead < FAMILIES.length) readFamily();
  return known;
}

/** Any other command. Those of tools and administrators are loaded on first use. */
export async function loadCommand(name: string): Promise<Command> {
  const { toolCommand } = await import('./admin/table.ts');
  return toolCommand(name, applicationCommands());
}
