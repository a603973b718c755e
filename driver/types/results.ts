import type { Document } from 'bson';
import type { IndexDirection, IndexOptions } from './options.ts';
import type { InferIdType, WithId } from './schema.ts';

interface WriteResult {
  /** False for a write with `w: 0`, whose counts are then all zero. */
  acknowledged: boolean;
}

export interface InsertOneResult<TSchema = Document> extends WriteResult {
  insertedId: InferIdType<TSchema>;
}

export interface InsertManyResult<TSchema = Document> extends WriteResult {
  insertedCount: number;
  /** By each document's position in the call. */
  insertedIds: Record<number, InferIdType<TSchema>>;
}

export interface UpdateResult<TSchema = Document> extends WriteResult {
  matchedCount: number;
  modifiedCount: number;
  upsertedCount: number;
  upsertedId: InferIdType<TSchema> | null;
}

export interface DeleteResult extends WriteResult {
  deletedCount: number;
}

export interface ModifyResult<TSchema = Document, TValue = WithId<TSchema>> {
  value: TValue | null;
  lastErrorObject?: Document;
  ok: 0 | 1;
}

export interface IndexDescriptionInfo extends Omit<IndexOptions, 'version'>, Document {
  key: Record<string, IndexDirection>;
  name: string;
  v?: number;
}

export interface CollectionInfo extends Document {
  name: string;
  type?: string;
  options?: Document;
  info?: Document;
  idIndex?: Document;
}

export interface ListDatabasesResult {
  databases: ({ name: string; sizeOnDisk?: number; empty?: boolean } & Document)[];
  totalSize?: number;
  ok: 0 | 1;
}
