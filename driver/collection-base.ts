import type { Document } from 'bson';
import type { ReadConcern } from './concerns/read-concern.ts';
import type { ReadPreference } from './concerns/read-preference.ts';
import type { WriteConcern } from './concerns/write-concern.ts';
import { AggregationCursor } from './cursors/aggregation-cursor.ts';
import { ListCursor } from './cursors/command-cursors.ts';
import { MongoAPIError, MongoInvalidArgumentError } from './errors/errors.ts';
import { administer, createIndexes, dropCollection } from './operations/administration.ts';
import { SEARCH_INDEX_COMMAND } from './operations/traits.ts';
import type { Target } from './operations/writes.ts';
import type { Scope } from './scope.ts';
import type { BSONSerializeOptions } from './transport/serializer.ts';
import type {
  AggregateOptions,
  CommandOptions,
  CreateIndexesOptions,
  IndexDescription,
  IndexDirection,
  IndexSpecification,
  ListIndexesOptions,
  SearchIndexDescription,
} from './types/options.ts';
import type { CollectionInfo, IndexDescriptionInfo } from './types/results.ts';

/** The part of a `Collection` that does not depend on its documents' type: its name, settings and indexes. */
export abstract class CollectionBase {
  readonly dbName: string;
  readonly collectionName: string;
  readonly #target: Target;

  /** @internal */
  constructor(scope: Scope, name: string) {
    if (typeof name !== 'string') throw new MongoInvalidArgumentError('A collection name must be a string');
    this.dbName = scope.database;
    this.collectionName = name;
    this.#target = { scope, name };
  }

  /** @internal */
  protected get target(): Target {
    return this.#target;
  }

  /** `database.collection`. */
  get namespace(): string {
    return `${this.dbName}.${this.collectionName}`;
  }

  get readPreference(): ReadPreference {
    return this.#target.scope.readPreference;
  }

  get readConcern(): ReadConcern | undefined {
    return this.#target.scope.readConcern;
  }

  get writeConcern(): WriteConcern | undefined {
    return this.#target.scope.writeConcern;
  }

  get timeoutMS(): number | undefined {
    return this.#target.scope.timeoutMS;
  }

  get bsonOptions(): Readonly<BSONSerializeOptions> {
    return this.#target.scope.serializer.options;
  }

  drop(options?: CommandOptions): Promise<boolean> {
    return dropCollection(this.#target, options);
  }

  /** The options that the collection was created with. */
  async options(options?: CommandOptions): Promise<Document> {
    const command = { listCollections: 1, filter: { name: this.collectionName } };
    const info = await new ListCursor<CollectionInfo>(this.#target.scope, undefined, command, options).first();
    if (!info) throw new MongoAPIError(`collection ${this.namespace} not found`);
    return info.options ?? {};
  }

  async isCapped(options?: CommandOptions): Promise<boolean> {
    return Boolean((await this.options(options)).capped);
  }

  /** Gives the index's name. */
  async createIndex(keys: IndexSpecification, options?: CreateIndexesOptions): Promise<string> {
    return (await createIndexes(this.#target, [{ key: keys }], options))[0];
  }

  createIndexes(indexes: readonly IndexDescription[], options?: CreateIndexesOptions): Promise<string[]> {
    return createIndexes(this.#target, indexes, options);
  }

  /** Drops an index by its name or its keys. */
  dropIndex(index: string | Document, options?: CommandOptions): Promise<Document> {
    return administer(this.#target.scope, { dropIndexes: this.collectionName, index }, options);
  }

  /** Drops every index but the one on `_id`. */
  async dropIndexes(options?: CommandOptions): Promise<boolean> {
    await this.dropIndex('*', options);
    return true;
  }

  listIndexes(options?: ListIndexesOptions): ListCursor<IndexDescriptionInfo> {
    return new ListCursor(this.#target.scope, this.collectionName, { listIndexes: this.collectionName }, options);
  }

  indexes(options?: ListIndexesOptions): Promise<IndexDescriptionInfo[]> {
    return this.listIndexes(options).toArray();
  }

  /** Whether there is an index of each name. */
  async indexExists(names: string | readonly string[], options?: ListIndexesOptions): Promise<boolean> {
    const indexes = await this.indexes(options);
    return [names].flat().every((name) => indexes.some((index) => index.name === name));
  }

  /** The keys of each index, by its name. */
  async indexInformation(options?: ListIndexesOptions): Promise<Record<string, [string, IndexDirection][]>> {
    return Object.fromEntries((await this.indexes(options)).map(({ name, key }) => [name, Object.entries(key)]));
  }

  /** Needs a deployment with MongoDB Search, as do the other search index methods. */
  async createSearchIndex(index: SearchIndexDescription): Promise<string> {
    return (await this.createSearchIndexes([index]))[0];
  }

  async createSearchIndexes(indexes: readonly SearchIndexDescription[]): Promise<string[]> {
    const { indexesCreated = [] } = await this.#search({ createSearchIndexes: this.collectionName, indexes });
    return indexesCreated.map(({ name }: Document) => name);
  }

  async updateSearchIndex(name: string, definition: Document): Promise<void> {
    await this.#search({ updateSearchIndex: this.collectionName, name, definition });
  }

  async dropSearchIndex(name: string): Promise<void> {
    await this.#search({ dropSearchIndex: this.collectionName, name });
  }

  listSearchIndexes(name?: string, options?: AggregateOptions): AggregationCursor {
    const scope = { ...this.#target.scope, readConcern: undefined };
    return new AggregationCursor(scope, this.collectionName, [{ $listSearchIndexes: name ? { name } : {} }], options);
  }

  #search(command: Document): Promise<Document> {
    return administer(this.#target.scope, command, undefined, SEARCH_INDEX_COMMAND);
  }
}
