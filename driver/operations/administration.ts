// Commands on collections, indexes and databases, and the user's own.
import type { Document } from 'bson';
import { hasCode } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import type { Scope } from '../scope.ts';
import type {
  CommandOptions,
  CreateIndexesOptions,
  IndexDescription,
  ListDatabasesOptions,
  RunCommandOptions,
} from '../types/options.ts';
import type { ListDatabasesResult } from '../types/results.ts';
import { entriesOf, forward, indexKeyEntries, orderedDocument, requireArray, requireDocument } from './arguments.ts';
import { Call } from './call.ts';
import { LISTING, type Traits, USER_COMMAND, WRITE } from './traits.ts';
import type { Target } from './writes.ts';

/** The options of `createIndex` that belong to the command. The rest describe the index. */
const CREATE_INDEXES_FIELDS = ['commitQuorum', 'comment', 'maxTimeMS', 'rawData'];

/** Runs `command` with the options as further fields, and gives the reply. */
export async function administer(
  scope: Scope,
  command: Document,
  options?: CommandOptions,
  traits: Traits = WRITE,
  database?: string,
): Promise<Document> {
  return (await new Call(scope, options).runAndEnd(traits, forward(command, options), database)).fields;
}

/** A copy of a user's command, with the concerns that its options name. None is inherited. */
export function userCommand(call: Call, given: Document, handled?: readonly string[]): Document {
  const command = Object.fromEntries(entriesOf(requireDocument(given, 'A command')));
  if (Object.keys(command).length === 0) throw new MongoInvalidArgumentError('A command cannot be empty');
  if (call.options.readConcern) command.readConcern = call.scope.readConcern!.toJSON();
  if (call.options.writeConcern) command.writeConcern = call.scope.writeConcern!.toJSON();
  return forward(command, call.options, handled);
}

export async function runCommand(scope: Scope, command: Document, options?: RunCommandOptions): Promise<Document> {
  const call = new Call(scope, options);
  return (await call.runAndEnd(USER_COMMAND, userCommand(call, command))).values;
}

/** Whether the server dropped it. Before MongoDB 7.0 it says no for a collection that does not exist. */
export async function dropCollection({ scope, name }: Target, options?: CommandOptions): Promise<boolean> {
  try {
    await administer(scope, { drop: name }, options);
    return true;
  } catch (error) {
    if (hasCode(error, Code.NamespaceNotFound)) return false;
    throw error;
  }
}

export async function createIndexes(
  { scope, name }: Target,
  descriptions: readonly IndexDescription[],
  options: CreateIndexesOptions = {},
): Promise<string[]> {
  const indexes = requireArray(descriptions, 'The indexes').map((description) => {
    const { key, version, ...fields } = {
      ...forward({}, options, CREATE_INDEXES_FIELDS),
      ...forward({}, description),
    } as Document;
    const entries = indexKeyEntries(key);
    const defaultName = entries.map(([field, kind]) => `${field}_${kind}`).join('_');
    return {
      key: orderedDocument(entries),
      name: defaultName,
      ...fields,
      ...(version !== undefined && { v: version }),
    };
  });
  const indexFields = Object.keys(options).filter((field) => !CREATE_INDEXES_FIELDS.includes(field));
  await new Call(scope, options).runAndEnd(WRITE, forward({ createIndexes: name, indexes }, options, indexFields));
  return indexes.map((index) => index.name);
}

export async function listDatabases(scope: Scope, options?: ListDatabasesOptions): Promise<ListDatabasesResult> {
  return (await administer(scope, { listDatabases: 1 }, options, LISTING, 'admin')) as ListDatabasesResult;
}
