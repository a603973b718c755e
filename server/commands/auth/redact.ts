import { Doc } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';

const HIDDEN = 'xxx';

/** By command name in lower case, since a misspelt command is logged too. */
const SECRET_FIELDS: ReadonlyMap<string, string> = new Map([
  ['createuser', 'pwd'],
  ['updateuser', 'pwd'],
  ['saslstart', 'payload'],
  ['saslcontinue', 'payload'],
  ['authenticate', 'key'],
]);

/** The fields that hold another command. */
const NESTED_COMMANDS: readonly string[] = ['speculativeAuthenticate', 'explain'];

/** The command without its passwords and SASL payloads. Whatever logs or shows a command must call this first. */
export function redactCommand(command: Doc): Doc {
  const secret = SECRET_FIELDS.get(command.keys[0]?.toLowerCase());
  if (secret === undefined && !NESTED_COMMANDS.some((name) => command.has(name))) return command;
  const redact = (name: string, value: Value): Value => {
    if (name === secret) return HIDDEN;
    return NESTED_COMMANDS.includes(name) && value instanceof Doc ? redactCommand(value) : value;
  };
  return Doc.fromEntries(command.entries().map(([name, value]) => [name, redact(name, value)]));
}
