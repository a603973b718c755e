// The commands of tools and administrators. This module and all that only it imports are loaded on first use.
import { Code, fail } from '../../values/index.ts';
import { byName } from '../command.ts';
import type { Command } from '../command.ts';
import { profile } from '../diagnostics/profiler.ts';

export const TOOL_COMMANDS = byName([profile]);

export function toolCommand(name: string, _others: ReadonlyMap<string, Command>): Command {
  return TOOL_COMMANDS.get(name) ?? fail(Code.CommandNotFound, `no such command: '${name}'`);
}
