// The commands of tools and administrators. This module, and all that only it imports, is loaded on first use.
import { Code, Doc, compareStrings, fail } from '../../values/index.ts';
import { ANYONE, RULES } from '../auth/rules/table.ts';
import { byName, defineCommand, helpText } from '../command.ts';
import type { Command } from '../command.ts';
import { connPoolStats, currentOp, getLog, killOp, lockInfo, top } from '../diagnostics/activity.ts';
import { dbHash, filemd5 } from '../diagnostics/hashes.ts';
import { getCmdLineOpts, hostInfo } from '../diagnostics/host.ts';
import { profile } from '../diagnostics/profiler.ts';
import { serverStatus } from '../diagnostics/server-status.ts';
import { collStats, dataSize, dbStats } from '../diagnostics/sizes.ts';
import { validate, validateDBMetadata } from '../diagnostics/validate.ts';
import { maintenanceCommands } from './maintenance.ts';
import { getClusterParameter, getParameter, setFeatureCompatibilityVersion, setParameter } from './parameters.ts';
import { replicaSetCommands } from './replica-set.ts';
import { ROUTER_COMMANDS, unsupportedCommands } from './unsupported.ts';
import { writeLockCommands } from './write-locks.ts';

export const TOOL_COMMANDS = byName([
  ...[connPoolStats, currentOp, getLog, killOp, lockInfo, top, profile, serverStatus, getCmdLineOpts, hostInfo],
  ...[collStats, dataSize, dbStats, dbHash, filemd5, validate, validateDBMetadata],
  ...[getClusterParameter, getParameter, setFeatureCompatibilityVersion, setParameter],
  ...maintenanceCommands,
  ...replicaSetCommands,
  ...writeLockCommands,
]);

const UNSUPPORTED = byName(unsupportedCommands);

function describe(command: Command): Doc {
  const { name, adminOnly = false, writes, reads, stable } = command;
  return Doc.of({
    help: helpText(command),
    requiresAuth: RULES.get(name) !== ANYONE,
    secondaryOk: !writes && !reads,
    adminOnly,
    apiVersions: stable ? ['1'] : [],
    deprecatedApiVersions: [],
  });
}

function listCommands(others: ReadonlyMap<string, Command>): Command {
  const command: Command = defineCommand({
    name: 'listCommands',
    lenient: true,
    fields: {},
    run() {
      const all = [...new Set([...others.values(), ...TOOL_COMMANDS.values(), command])];
      all.sort((a, b) => compareStrings(a.name, b.name));
      return Doc.of({ commands: Doc.fromEntries(all.map((one) => [one.name, describe(one)])) });
    },
  });
  return command;
}

/** @param others the commands that are always loaded */
export function toolCommand(name: string, others: ReadonlyMap<string, Command>): Command {
  if (name === 'listCommands') return listCommands(others);
  const hint = ROUTER_COMMANDS.has(name) ? '. It needs a sharded cluster, which Mongolet is not' : '';
  return (
    TOOL_COMMANDS.get(name) ?? UNSUPPORTED.get(name) ?? fail(Code.CommandNotFound, `no such command: '${name}'${hint}`)
  );
}
