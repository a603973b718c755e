// What Mongolet supports, read from the tables that the server itself runs on, and which of it a command uses.
import type { Document } from 'bson';
import { TOOL_COMMANDS } from '../../server/commands/admin/table.ts';
import { unsupportedCommands } from '../../server/commands/admin/unsupported.ts';
import { SERVER_STAGES } from '../../server/commands/aggregate/stages.ts';
import { applicationCommands } from '../../server/commands/table.ts';
import { ACCUMULATORS } from '../../server/language/accumulator/table.ts';
import { OPERATORS } from '../../server/language/expression/table.ts';
import { DOCUMENT_OPERATORS } from '../../server/language/match/document-operators.ts';
import { PATH_OPERATORS } from '../../server/language/match/path-operators.ts';
import { STAGES } from '../../server/language/pipeline/table.ts';
import { WINDOW_FUNCTIONS } from '../../server/language/pipeline/window/table.ts';
import { UPDATE_OPERATORS } from '../../server/language/update/parse.ts';

/** Rows that are in the tables only to be refused by name. */
const REFUSED_ROWS = [
  ...['$search', '$searchMeta', '$vectorSearch', '$listSearchIndexes', '$shardedDataDistribution'],
  ...['$encStrContains', '$encStrEndsWith', '$encStrNormalizedEq', '$encStrStartsWith'],
  ...['$similarityCosine', '$similarityDotProduct', '$similarityEuclidean'],
  ...['setQuerySettings', 'removeQuerySettings', 'compactStructuredEncryptionData', 'cleanupStructuredEncryptionData'],
];

export const REFUSED: readonly string[] = [...REFUSED_ROWS, ...unsupportedCommands.map(({ name }) => name)].sort();

const supported = (names: Iterable<string>): string[] =>
  [...new Set(names)].filter((name) => !REFUSED.includes(name)).sort((a, b) => a.localeCompare(b, 'en'));

const ALL_COMMANDS = new Map([...applicationCommands(), ...TOOL_COMMANDS]);

export const SUPPORTED = {
  Commands: supported([...[...ALL_COMMANDS.values()].map(({ name }) => name), 'listCommands']),
  'Query operators': supported([...PATH_OPERATORS.keys(), ...DOCUMENT_OPERATORS.keys()]),
  'Update operators': supported(UPDATE_OPERATORS.keys()),
  Stages: supported([...STAGES.keys(), ...SERVER_STAGES.keys()]),
  'Expression operators': supported(OPERATORS.keys()),
  Accumulators: supported(ACCUMULATORS.keys()),
  'Window functions': supported(WINDOW_FUNCTIONS.keys()),
};

type Kind = keyof typeof SUPPORTED;

const isDocument = (value: unknown): value is Document => (value as object | null)?.constructor === Object;
const keysOf = (value: unknown): string[] => (isDocument(value) ? Object.keys(value) : []);

function keysWithin(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(keysWithin);
  return keysOf(value).flatMap((key) => [key, ...keysWithin((value as Document)[key])]);
}

/** Tallies features by where they stand, since `$max` is an update operator, an expression, an accumulator… */
export class Coverage {
  private readonly seen = new Set<string>();

  record(name: string, command: Document): void {
    this.add('Commands', [ALL_COMMANDS.get(name)?.name ?? name]);
    const { $expr: _, ...conditions } = command.filter ?? {};
    this.add('Query operators', [...keysOf(command.filter), ...keysWithin(conditions)]);
    for (const { u } of command.updates ?? []) this.add('Update operators', keysOf(u));
    for (const stage of command.pipeline ?? []) {
      const outputs = (fields: Document = {}): string[] => Object.values(fields).flatMap(keysOf);
      this.add('Stages', keysOf(stage));
      this.add('Expression operators', keysWithin(stage.$replaceWith));
      this.add('Accumulators', outputs(stage.$group));
      this.add('Window functions', outputs(stage.$setWindowFields?.output));
    }
  }

  /** Each supported feature that no recorded command used. */
  unused(): string[] {
    const all = Object.entries(SUPPORTED).flatMap(([kind, names]) => names.map((name) => `${kind}: ${name}`));
    return all.filter((feature) => !this.seen.has(feature));
  }

  private add(kind: Kind, names: readonly string[]): void {
    for (const name of names) this.seen.add(`${kind}: ${name}`);
  }
}
