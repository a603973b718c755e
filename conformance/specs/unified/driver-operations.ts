// The operations of the unified format that are calls of the driver.
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import type { Document } from 'bson';
import { Skip } from '../spec-case.ts';

/** `options` holds the arguments, with the session resolved and the names as the driver has them. */
type Operation = (target: Document, options: Document) => unknown;

/** Calls the method `name` with the named arguments, and the rest as its options. */
function method(name: string, ...positional: string[]): Operation {
  return (target, given) => {
    const options = Object.entries(given).filter(([argument]) => !positional.includes(argument));
    return target[name](...positional.map((argument) => given[argument]), Object.fromEntries(options));
  };
}

const then =
  (operation: Operation, finish: (result: Document) => unknown): Operation =>
  async (target, options) =>
    finish((await operation(target, options)) as Document);

const all = (operation: Operation): Operation => then(operation, (cursor) => cursor.toArray());
const names = (operation: Operation): Operation => then(operation, (infos) => infos.map(({ name }: Document) => name));
const started = (operation: Operation): Operation => then(operation, (cursor) => cursor.start().then(() => cursor));

/** On a command's cursor the tests say `maxTimeMS` for what each getMore sends. */
const commandCursor: Operation = (db, { command, commandName, maxTimeMS, ...options }) =>
  db.runCursorCommand(command, { ...options, maxAwaitTimeMS: maxTimeMS });

const lacking =
  (name: string): Operation =>
  () => {
    throw new Skip(`the driver, like the official one, has no ${name}`);
  };

const listDatabases = then(method('listDatabases'), ({ databases }) => databases);
const listCollections = all(method('listCollections', 'filter'));
const listIndexes = all(method('listIndexes'));

const SAME_NAME: Record<string, string[]> = {
  insertOne: ['document'],
  insertMany: ['documents'],
  bulkWrite: ['requests'],
  updateOne: ['filter', 'update'],
  updateMany: ['filter', 'update'],
  replaceOne: ['filter', 'replacement'],
  deleteOne: ['filter'],
  deleteMany: ['filter'],
  findOne: ['filter'],
  findOneAndUpdate: ['filter', 'update'],
  findOneAndReplace: ['filter', 'replacement'],
  findOneAndDelete: ['filter'],
  count: ['filter'],
  countDocuments: ['filter'],
  estimatedDocumentCount: [],
  distinct: ['fieldName', 'filter'],
  mapReduce: ['map', 'reduce'],
  createIndex: ['keys'],
  dropIndex: ['name'],
  dropIndexes: [],
  createSearchIndex: ['model'],
  createSearchIndexes: ['models'],
  updateSearchIndex: ['name', 'definition'],
  dropSearchIndex: ['name'],
  delete: ['id'],
  drop: [],
  createCollection: ['collection'],
  dropCollection: ['collection'],
  startTransaction: [],
  commitTransaction: [],
  abortTransaction: [],
  endSession: [],
  close: [],
};

export const DRIVER_OPERATIONS: Record<string, Operation> = {
  ...Object.fromEntries(Object.entries(SAME_NAME).map(([name, positional]) => [name, method(name, ...positional)])),
  find: all(method('find', 'filter')),
  aggregate: all(method('aggregate', 'pipeline')),
  createFindCursor: started(method('find', 'filter')),
  createChangeStream: started(method('watch', 'pipeline')),
  createCommandCursor: started(commandCursor),
  runCursorCommand: all(commandCursor),
  iterateUntilDocumentOrError: (cursor) => cursor.next(),
  iterateOnce: (cursor) => cursor.tryNext(),
  listDatabases,
  listDatabaseObjects: listDatabases,
  listDatabaseNames: names(listDatabases),
  listCollections,
  listCollectionObjects: listCollections,
  listCollectionNames: names(listCollections),
  listIndexes,
  listIndexNames: names(listIndexes),
  listSearchIndexes: (collection, { name, aggregationOptions }) =>
    collection.listSearchIndexes(name, aggregationOptions).toArray(),
  runCommand: (db, { command, commandName, ...options }) => db.command(command, options),
  modifyCollection: (db, { collection, session, ...fields }) =>
    db.command({ collMod: collection, ...fields }, { session }),
  dropDatabase: (target, { database, ...options }) => (database ? target.db(database) : target).dropDatabase(options),
  rename: (target, options) =>
    ('id' in options ? method('rename', 'id', 'newFilename') : method('rename', 'to'))(target, options),
  download: then(method('openDownloadStream', 'id'), (stream) => buffer(stream as Readable)),
  downloadByName: then(method('openDownloadStreamByName', 'filename'), (stream) => buffer(stream as Readable)),
  async upload(bucket, { filename, source, disableMD5, ...options }) {
    const stream = bucket.openUploadStream(filename, options);
    await finished(stream.end(Buffer.from(source.$$hexBytes, 'hex')));
    return stream.id;
  },
  deleteByName: lacking('deleteByName'),
  renameByName: lacking('renameByName'),
  getSnapshotTime: (session) => session.snapshotTime,
  clientBulkWrite: (client, { models, ...options }) =>
    client.bulkWrite(
      models.flatMap(Object.entries).map(([name, model]: [string, Document]) => ({ name, ...model })),
      options,
    ),
};

/** Gives a result the shape that the tests expect, where the official Node.js driver's differs. */
export function normalizeResult(result: unknown): unknown {
  const { insertResults, updateResults, deleteResults } = (result ?? {}) as Document;
  if (!updateResults) return result;
  const updates = [...updateResults].map(([index, { didUpsert, ...update }]) => [index, update]);
  return {
    ...(result as Document),
    insertResults: Object.fromEntries(insertResults),
    updateResults: Object.fromEntries(updates),
    deleteResults: Object.fromEntries(deleteResults),
  };
}
