// Gives Mongolet what a database on MongoDB held before the first command touched it.
import { indexRequests } from '../commands/indexes/requests.ts';
import { Doc, MAX_WRITE_BATCH, isArray } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';
import { cursorIdOf, getMoreAfter } from './cursors.ts';
import type { Send } from './cursors.ts';
import { stagesOf } from './order.ts';
import { batchOf, succeeded } from './replies.ts';

const MAX_COPIED_DOCUMENTS = 1_000_000;
/** They hold each server's own records. */
export const INTERNAL_DATABASES: readonly string[] = ['admin', 'config', 'local', '$external'];

const fieldOf = (value: MaybeValue, name: string): MaybeValue => (value instanceof Doc ? value.get(name) : undefined);

/** The users' databases that a command may read or write. */
export function databasesOf(command: Doc): string[] {
  const nsInfo = command.get('nsInfo');
  const targets = stagesOf(command).map((stage) => stage.get('$out') ?? fieldOf(stage.get('$merge'), 'into'));
  const names = [
    command.get('$db'),
    ...(command.has('renameCollection') ? [command.get('renameCollection'), command.get('to')] : []),
    ...(isArray(nsInfo) ? nsInfo.map((entry) => fieldOf(entry, 'ns')) : []),
    ...[...targets, command.get('out')].map((target) => fieldOf(target, 'db')),
  ];
  const databases = names.flatMap((name) => (typeof name === 'string' ? name.split('.', 1) : []));
  return databases.filter((name) => !INTERNAL_DATABASES.includes(name));
}

async function checked(send: Send, command: Doc): Promise<Doc> {
  const reply = await send(command);
  const writeErrors = reply.get('writeErrors');
  const failure = isArray(writeErrors) ? writeErrors[0] : succeeded(reply) ? undefined : reply;
  if (failure !== undefined) throw new Error(`${command.keys[0]} failed: ${fieldOf(failure, 'errmsg')}`);
  return reply;
}

async function* batches(send: Send, command: Doc): AsyncGenerator<readonly Value[]> {
  for (let reply = await checked(send, command); ;) {
    yield batchOf(reply) ?? [];
    if (cursorIdOf(reply) === 0n) return;
    reply = await checked(send, getMoreAfter(command, reply).with('batchSize', MAX_WRITE_BATCH));
  }
}

async function listed(send: Send, command: Doc): Promise<Doc[]> {
  const entries: Value[] = [];
  for await (const batch of batches(send, command)) entries.push(...batch);
  return entries as Doc[];
}

/** Copies collections, views, indexes and documents. It only reads `from`. */
export async function copyDatabase($db: string, from: Send, to: Send): Promise<void> {
  let copied = 0;
  for (const entry of await listed(from, Doc.of({ listCollections: 1, $db }))) {
    const name = String(entry.get('name'));
    if (name.startsWith('system.')) continue;
    await checked(to, Doc.fromEntries([['create', name], ...(entry.get('options') as Doc).entries(), ['$db', $db]]));
    if (entry.get('type') === 'view') continue;
    const indexes = indexRequests(await listed(from, Doc.of({ listIndexes: name, $db })));
    if (indexes.length > 0) await checked(to, Doc.of({ createIndexes: name, indexes, $db }));
    for await (const documents of batches(from, Doc.of({ find: name, $db }))) {
      if ((copied += documents.length) > MAX_COPIED_DOCUMENTS)
        throw new Error(`it has over ${MAX_COPIED_DOCUMENTS} documents`);
      if (documents.length > 0)
        await checked(to, Doc.of({ insert: name, documents, bypassDocumentValidation: true, $db }));
    }
  }
}
