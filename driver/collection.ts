import type { Code, Document } from 'bson';
import { CollectionBulkWrite } from './bulk/collection-bulk.ts';
import type { AnyBulkWriteOperation } from './bulk/models.ts';
import { readModel, requireWrites } from './bulk/read-model.ts';
import type { BulkWriteResult } from './bulk/result.ts';
import { CollectionBase } from './collection-base.ts';
import type { ReadConcernLike } from './concerns/read-concern.ts';
import type { ReadPreferenceLike } from './concerns/read-preference.ts';
import type { WriteConcernSettings } from './concerns/write-concern.ts';
import { AggregationCursor } from './cursors/aggregation-cursor.ts';
import type { ChangeStreamDocument, ChangeStreamOptions } from './cursors/change-events.ts';
import { ChangeStream } from './cursors/change-stream.ts';
import { FindCursor } from './cursors/find-cursor.ts';
import { MongoInvalidArgumentError } from './errors/errors.ts';
import { administer } from './operations/administration.ts';
import { requireDocument } from './operations/arguments.ts';
import { count, countDocuments, distinct, findOne, mapReduce } from './operations/reads.ts';
import { requireReplacement, requireUpdate } from './operations/statements.ts';
import { WRITE } from './operations/traits.ts';
import { findAndModify, insertOne, remove, update } from './operations/writes.ts';
import { childScope, type Scope } from './scope.ts';
import type * as Options from './types/options.ts';
import type { DeleteResult, InsertManyResult, InsertOneResult, ModifyResult, UpdateResult } from './types/results.ts';
import type {
  Codec,
  Filter,
  Flatten,
  ModelOr,
  OptionalUnlessRequiredId,
  Update,
  WithId,
  WithoutId,
} from './types/schema.ts';

type Insertable<TSchema, TModel> = ModelOr<TModel, OptionalUnlessRequiredId<TSchema>>;
type Replacement<TSchema, TModel> = ModelOr<TModel, WithoutId<TSchema>>;
type Found<TSchema, TModel> = ModelOr<TModel, WithId<TSchema>>;

/** What a `findOneAnd…` gives for its options. */
type Modified<TSchema, TModel, TOptions> = TOptions extends { includeResultMetadata: true }
  ? ModifyResult<TSchema, Found<TSchema, TModel>>
  : Found<TSchema, TModel> | null;

/**
 * A collection of documents of the shape `TSchema`, against which filters and updates are checked. After `withCodec`,
 * whole documents go in and come out as `TModel`.
 */
export class Collection<TSchema extends Document = Document, TModel = never> extends CollectionBase {
  readonly codec?: Codec<TModel, TSchema>;

  /** @internal */
  constructor(scope: Scope, name: string, codec?: Codec<TModel, TSchema>) {
    super(scope, name);
    if (codec) this.codec = codec;
  }

  /** The same collection, read from other members. This one is not changed, by any of the `with…` methods. */
  withReadPreference(readPreference: ReadPreferenceLike): Collection<TSchema, TModel> {
    return this.withOptions({ readPreference });
  }

  withReadConcern(readConcern: ReadConcernLike): Collection<TSchema, TModel> {
    return this.withOptions({ readConcern });
  }

  withWriteConcern(writeConcern: WriteConcernSettings): Collection<TSchema, TModel> {
    return this.withOptions({ writeConcern });
  }

  withOptions(options: Options.CollectionOptions): Collection<TSchema, TModel> {
    return new Collection(childScope(this.target.scope, options), this.collectionName, this.codec);
  }

  /** The same collection, seen through a class. Filters and updates still speak of the stored fields. */
  withCodec<TNewModel>(codec: Codec<TNewModel, TSchema>): Collection<TSchema, TNewModel> {
    return new Collection(this.target.scope, this.collectionName, codec);
  }

  /** A document without an `_id` is given one, in the caller's own object. */
  async insertOne(
    document: Insertable<TSchema, TModel>,
    options?: Options.InsertOneOptions,
  ): Promise<InsertOneResult<TSchema>> {
    return (await insertOne(this.target, this.#encode(document), options)) as InsertOneResult<TSchema>;
  }

  /** Throws a `MongoBulkWriteError`, which says what was inserted, if any document is refused. */
  async insertMany(
    documents: readonly Insertable<TSchema, TModel>[],
    options?: Options.BulkWriteOptions,
  ): Promise<InsertManyResult<TSchema>> {
    const bulk = new CollectionBulkWrite(this.target, options);
    for (const document of requireWrites(documents)) bulk.insert(this.#encode(document));
    const { insertedCount, insertedIds } = await bulk.execute();
    return { acknowledged: bulk.isAcknowledged, insertedCount, insertedIds };
  }

  /** Throws a `MongoBulkWriteError`, which says what was done, if any write fails. */
  async bulkWrite(
    operations: readonly AnyBulkWriteOperation<TSchema, TModel>[],
    options?: Options.BulkWriteOptions,
  ): Promise<BulkWriteResult> {
    const bulk = new CollectionBulkWrite(this.target, options);
    for (const operation of requireWrites(operations)) {
      const entries = Object.entries(requireDocument(operation, 'A write'));
      if (entries.length !== 1)
        throw new MongoInvalidArgumentError('A write must have one field, which names its kind');
      bulk.add(readModel(entries[0][0], entries[0][1], (value) => this.#encode(value)));
    }
    return bulk.execute();
  }

  async updateOne(
    filter: Filter<TSchema>,
    change: Update<TSchema>,
    options?: Options.UpdateOptions,
  ): Promise<UpdateResult<TSchema>> {
    return (await update(this.target, filter, requireUpdate(change), false, options)) as UpdateResult<TSchema>;
  }

  async updateMany(
    filter: Filter<TSchema>,
    change: Update<TSchema>,
    options?: Omit<Options.UpdateOptions, 'sort'>,
  ): Promise<UpdateResult<TSchema>> {
    return (await update(this.target, filter, requireUpdate(change), true, options)) as UpdateResult<TSchema>;
  }

  async replaceOne(
    filter: Filter<TSchema>,
    replacement: Replacement<TSchema, TModel>,
    options?: Options.ReplaceOptions,
  ): Promise<UpdateResult<TSchema>> {
    const document = requireReplacement(this.#encode(replacement));
    return (await update(this.target, filter, document, false, options)) as UpdateResult<TSchema>;
  }

  deleteOne(filter?: Filter<TSchema>, options?: Options.DeleteOptions): Promise<DeleteResult> {
    return remove(this.target, orAll(filter), false, options);
  }

  deleteMany(filter?: Filter<TSchema>, options?: Options.DeleteOptions): Promise<DeleteResult> {
    return remove(this.target, orAll(filter), true, options);
  }

  async findOneAndUpdate<const TOptions extends Options.FindOneAndUpdateOptions = object>(
    filter: Filter<TSchema>,
    change: Update<TSchema>,
    options?: TOptions,
  ): Promise<Modified<TSchema, TModel, TOptions>> {
    return this.#findAndModify(filter, requireUpdate(change), options);
  }

  async findOneAndReplace<const TOptions extends Options.FindOneAndReplaceOptions = object>(
    filter: Filter<TSchema>,
    replacement: Replacement<TSchema, TModel>,
    options?: TOptions,
  ): Promise<Modified<TSchema, TModel, TOptions>> {
    return this.#findAndModify(filter, requireReplacement(this.#encode(replacement)), options);
  }

  findOneAndDelete<const TOptions extends Options.FindOneAndDeleteOptions = object>(
    filter: Filter<TSchema>,
    options?: TOptions,
  ): Promise<Modified<TSchema, TModel, TOptions>> {
    return this.#findAndModify(filter, undefined, options);
  }

  /** `T` names the shape of the results, where a projection changes it. */
  find<T = Found<TSchema, TModel>>(
    filter?: Filter<TSchema>,
    options?: Options.FindOptions,
  ): FindCursor<NoInfer<T>, TSchema> {
    return new FindCursor(this.target, orAll(filter), options, this.codec && ((document) => this.#decode(document)));
  }

  async findOne<T = Found<TSchema, TModel>>(
    filter?: Filter<TSchema>,
    options?: Options.FindOneOptions,
  ): Promise<NoInfer<T> | null> {
    return this.#decode(await findOne(this.target, orAll(filter), options)) as T | null;
  }

  /** Counts the matches exactly. */
  countDocuments(filter?: Filter<TSchema>, options?: Options.CountDocumentsOptions): Promise<number> {
    return countDocuments(this.target, orAll(filter), options);
  }

  /** Counts the whole collection from its metadata, without reading it. */
  estimatedDocumentCount(options?: Options.EstimatedDocumentCountOptions): Promise<number> {
    return count(this.target, undefined, options);
  }

  /** @deprecated It can be wrong on a sharded cluster. Use `countDocuments` or `estimatedDocumentCount`. */
  count(filter?: Filter<TSchema>, options?: Options.CountOptions): Promise<number> {
    return count(this.target, orAll(filter), options);
  }

  /** The different values of a field, counting each item of an array as one. */
  async distinct<Field extends (keyof WithId<TSchema> & string) | `${string}.${string}`>(
    field: Field,
    filter?: Filter<TSchema>,
    options?: Options.DistinctOptions,
  ): Promise<Field extends keyof WithId<TSchema> ? Flatten<WithId<TSchema>[Field]>[] : Document[string][]> {
    return (await distinct(this.target, field, orAll(filter), options)) as never;
  }

  /** The results do not pass through the codec, since a pipeline may give any shape. */
  aggregate<T = Document>(
    pipeline: readonly Document[] = [],
    options?: Options.AggregateOptions,
  ): AggregationCursor<T> {
    return new AggregationCursor(this.target.scope, this.collectionName, pipeline, options);
  }

  /**
   * Gives the results, or none if `out` names a collection.
   * @deprecated MongoDB advises `aggregate` in its place.
   */
  async mapReduce<T = Document>(
    map: string | Code,
    reduce: string | Code,
    options?: Options.MapReduceOptions,
  ): Promise<T[]> {
    return (await mapReduce(this.target, map, reduce, options)) as T[];
  }

  watch<TLocal = TSchema, TChange = ChangeStreamDocument<TLocal>>(
    pipeline: readonly Document[] = [],
    options?: ChangeStreamOptions,
  ): ChangeStream<TLocal, TChange> {
    return new ChangeStream(this.target.scope, this.collectionName, pipeline, options);
  }

  /** Gives the collection under its new name. */
  async rename(name: string, options?: Options.RenameOptions): Promise<Collection<TSchema, TModel>> {
    const { scope } = this.target;
    await administer(
      scope,
      { renameCollection: this.namespace, to: `${this.dbName}.${name}` },
      options,
      WRITE,
      'admin',
    );
    return new Collection(scope, name, this.codec);
  }

  #encode(value: unknown): Document {
    return (this.codec ? this.codec.encode(value as TModel) : value) as Document;
  }

  #decode(document: Document | null): unknown {
    return this.codec && document ? this.codec.decode(document as WithId<TSchema>) : document;
  }

  async #findAndModify<Result>(
    filter: unknown,
    change?: Document,
    options?: Options.FindOneAndUpdateOptions,
  ): Promise<Result> {
    const reply = await findAndModify(this.target, filter, change, options);
    const value = this.#decode(reply.value ?? null);
    return (options?.includeResultMetadata ? { ...reply, value } : value) as Result;
  }
}

/** Only a filter that is left out matches everything. A null one is refused, as the likely result of a mistake. */
function orAll(filter: unknown = {}): unknown {
  return filter;
}
