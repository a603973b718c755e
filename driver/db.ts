import type { Document } from 'bson';
import { Admin } from './admin.ts';
import { Collection } from './collection.ts';
import type { ReadConcern, ReadConcernLike } from './concerns/read-concern.ts';
import type { ReadPreference, ReadPreferenceLike } from './concerns/read-preference.ts';
import type { WriteConcern, WriteConcernSettings } from './concerns/write-concern.ts';
import { AggregationCursor } from './cursors/aggregation-cursor.ts';
import type { ChangeStreamDocument, ChangeStreamOptions } from './cursors/change-events.ts';
import { ChangeStream } from './cursors/change-stream.ts';
import { ListCursor, RunCommandCursor } from './cursors/command-cursors.ts';
import { MongoInvalidArgumentError } from './errors/errors.ts';
import { administer, runCommand } from './operations/administration.ts';
import { childScope, type Scope } from './scope.ts';
import type * as Options from './types/options.ts';
import type { CollectionInfo } from './types/results.ts';

/** A database. Getting one sends nothing: it exists on the server once it holds a collection. */
export class Db {
  readonly databaseName: string;
  readonly #scope: Scope;

  /** @internal */
  constructor(scope: Scope) {
    if (typeof scope.database !== 'string' || scope.database.includes('.')) {
      throw new MongoInvalidArgumentError("Database names must be strings, and cannot contain the character '.'");
    }
    this.databaseName = scope.database;
    this.#scope = scope;
  }

  get namespace(): string {
    return this.databaseName;
  }

  get readPreference(): ReadPreference {
    return this.#scope.readPreference;
  }

  get readConcern(): ReadConcern | undefined {
    return this.#scope.readConcern;
  }

  get writeConcern(): WriteConcern | undefined {
    return this.#scope.writeConcern;
  }

  get timeoutMS(): number | undefined {
    return this.#scope.timeoutMS;
  }

  withReadPreference(readPreference: ReadPreferenceLike): Db {
    return new Db(childScope(this.#scope, { readPreference }));
  }

  withReadConcern(readConcern: ReadConcernLike): Db {
    return new Db(childScope(this.#scope, { readConcern }));
  }

  withWriteConcern(writeConcern: WriteConcernSettings): Db {
    return new Db(childScope(this.#scope, { writeConcern }));
  }

  collection<TSchema extends Document = Document>(
    name: string,
    options?: Options.CollectionOptions,
  ): Collection<TSchema> {
    return new Collection(options ? childScope(this.#scope, options) : this.#scope, name);
  }

  admin(): Admin {
    return new Admin(this.#scope);
  }

  /** Runs a command as it is: on the primary unless `options` says otherwise, with no inherited concern or retry. */
  command(command: Document, options?: Options.RunCommandOptions): Promise<Document> {
    return runCommand(this.#scope, command, options);
  }

  /** Like `command`, for one that returns a cursor. */
  runCursorCommand<T = Document>(command: Document, options?: Options.RunCursorCommandOptions): RunCommandCursor<T> {
    return new RunCommandCursor(this.#scope, command, options);
  }

  /** Runs a pipeline that needs no collection, such as one that opens with `$documents` or `$currentOp`. */
  aggregate<T = Document>(
    pipeline: readonly Document[] = [],
    options?: Options.AggregateOptions,
  ): AggregationCursor<T> {
    return new AggregationCursor(this.#scope, undefined, pipeline, options);
  }

  watch<TSchema = Document, TChange = ChangeStreamDocument<TSchema>>(
    pipeline: readonly Document[] = [],
    options?: ChangeStreamOptions,
  ): ChangeStream<TSchema, TChange> {
    return new ChangeStream(this.#scope, 1, pipeline, options);
  }

  async createCollection<TSchema extends Document = Document>(
    name: string,
    options?: Options.CreateCollectionOptions,
  ): Promise<Collection<TSchema>> {
    await administer(this.#scope, { create: name }, options);
    return this.collection(name);
  }

  listCollections<T = CollectionInfo>(filter: Document = {}, options?: Options.ListCollectionsOptions): ListCursor<T> {
    return new ListCursor(this.#scope, undefined, { listCollections: 1, filter }, options);
  }

  collections(options?: Options.ListCollectionsOptions): Promise<Collection[]> {
    const infos = this.listCollections({}, { ...options, nameOnly: true });
    return infos.map(({ name }) => this.collection(name)).toArray();
  }

  renameCollection<TSchema extends Document = Document>(
    from: string,
    to: string,
    options?: Options.RenameOptions,
  ): Promise<Collection<TSchema>> {
    return this.collection<TSchema>(from).rename(to, options);
  }

  dropCollection(name: string, options?: Options.CommandOptions): Promise<boolean> {
    return this.collection(name).drop(options);
  }

  async dropDatabase(options?: Options.CommandOptions): Promise<boolean> {
    await administer(this.#scope, { dropDatabase: 1 }, options);
    return true;
  }

  createIndex(
    collection: string,
    keys: Options.IndexSpecification,
    options?: Options.CreateIndexesOptions,
  ): Promise<string> {
    return this.collection(collection).createIndex(keys, options);
  }

  stats(options?: Options.CommandOptions & { scale?: number }): Promise<Document> {
    return this.command({ dbStats: 1 }, { readPreference: this.readPreference, ...options });
  }
}
