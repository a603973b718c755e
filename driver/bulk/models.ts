import type { Document } from 'bson';
import type { BulkWriteOptions, MatchOptions, Sort } from '../types/options.ts';
import type { Filter, ModelOr, OptionalUnlessRequiredId, Update, WithoutId } from '../types/schema.ts';

export interface InsertOneModel<TSchema = Document, TModel = never> {
  document: ModelOr<TModel, OptionalUnlessRequiredId<TSchema>>;
}

export interface DeleteOneModel<TSchema = Document> extends MatchOptions {
  filter: Filter<TSchema>;
}

export type DeleteManyModel<TSchema = Document> = DeleteOneModel<TSchema>;

export interface UpdateManyModel<TSchema = Document> extends DeleteOneModel<TSchema> {
  update: Update<TSchema>;
  arrayFilters?: readonly Document[];
  upsert?: boolean;
}

export interface UpdateOneModel<TSchema = Document> extends UpdateManyModel<TSchema> {
  sort?: Sort;
}

export interface ReplaceOneModel<TSchema = Document, TModel = never> extends DeleteOneModel<TSchema> {
  replacement: ModelOr<TModel, WithoutId<TSchema>>;
  upsert?: boolean;
  sort?: Sort;
}

interface Models<TSchema, TModel> {
  insertOne: InsertOneModel<TSchema, TModel>;
  replaceOne: ReplaceOneModel<TSchema, TModel>;
  updateOne: UpdateOneModel<TSchema>;
  updateMany: UpdateManyModel<TSchema>;
  deleteOne: DeleteOneModel<TSchema>;
  deleteMany: DeleteManyModel<TSchema>;
}

export type ModelName = keyof Models<Document, never>;

/** One write of `collection.bulkWrite`, such as `{ insertOne: { document } }`. */
export type AnyBulkWriteOperation<TSchema = Document, TModel = never> = {
  [Name in ModelName]: Pick<Models<TSchema, TModel>, Name>;
}[ModelName];

/** One write of `client.bulkWrite`, such as `{ namespace: 'shop.orders', name: 'insertOne', document }`. */
export type ClientBulkWriteModel<Schemas extends Record<string, Document> = Record<string, Document>> = {
  [Namespace in keyof Schemas]: {
    [Name in ModelName]: { namespace: Namespace; name: Name } & Models<Schemas[Namespace], never>[Name];
  }[ModelName];
}[keyof Schemas];

export interface ClientBulkWriteOptions extends BulkWriteOptions {
  /** Also gives the result of each write. */
  verboseResults?: boolean;
}
