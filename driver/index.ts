export {
  Binary,
  BSON,
  BSONRegExp,
  BSONSymbol,
  BSONType,
  Code,
  DBRef,
  Decimal128,
  type Document,
  Double,
  EJSON,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} from 'bson';

export { Admin } from './admin.ts';
export { MongoClient } from './client.ts';
export {
  type MongoClientOptions,
  type MongoOptions,
  type PkFactory,
  type ServerApi,
  ServerApiVersion,
} from './client-options.ts';
export { Collection } from './collection.ts';
export { Db } from './db.ts';
export type {
  CheckOutFailedReason,
  CommandFailedEvent,
  CommandStartedEvent,
  CommandSucceededEvent,
  ConnectionClosedReason,
  ConnectionEvent,
  ConnectionPoolEvent,
  MongoClientEvents,
  ServerDescriptionChangedEvent,
  ServerEvent,
  ServerHeartbeatEvent,
  ServerSelectionEvent,
  TopologyDescriptionChangedEvent,
  TopologyEvent,
} from './events.ts';
export type { Log, LoggingOptions, MongoLoggableComponent, SeverityLevel } from './logging.ts';
export { MongoDBNamespace } from './namespace.ts';

export { Filters } from './builders/filters.ts';
export type { On, OnField } from './builders/on.ts';
export { Projections } from './builders/projections.ts';
export { type SortDocument, Sorts } from './builders/sorts.ts';
export { Updates } from './builders/updates.ts';

export * from './bulk/client-result.ts';
export type {
  AnyBulkWriteOperation,
  ClientBulkWriteModel,
  ClientBulkWriteOptions,
  DeleteManyModel,
  DeleteOneModel,
  InsertOneModel,
  ReplaceOneModel,
  UpdateManyModel,
  UpdateOneModel,
} from './bulk/models.ts';
export * from './bulk/result.ts';

export * from './concerns/read-concern.ts';
export * from './concerns/read-preference.ts';
export * from './concerns/write-concern.ts';

export { ConnectionString, type ResolvedConnectionString } from './connection-string/connection-string.ts';
export type { MongoCredentials } from './connection-string/credentials.ts';
export type { AuthMechanism, UriOptions, UuidRepresentation } from './connection-string/option-table.ts';
export type { UriWarning } from './connection-string/options.ts';
export type { DnsClient } from './connection-string/srv.ts';

export { AbstractCursor } from './cursors/abstract-cursor.ts';
export { AggregationCursor } from './cursors/aggregation-cursor.ts';
export type * from './cursors/change-events.ts';
export * from './cursors/change-stream.ts';
export * from './cursors/command-cursors.ts';
export * from './cursors/find-cursor.ts';

export * from './errors/errors.ts';

export * from './gridfs/bucket.ts';
export { type GridFSBucketReadStreamOptions, MongoGridFSChunkError } from './gridfs/read-stream.ts';
export type { GridFSChunk, GridFSFile } from './gridfs/store.ts';
export * from './gridfs/write-stream.ts';

export * from './sessions/client-session.ts';
export type { ClusterTime } from './sessions/cluster-time.ts';
export type { ServerSessionId } from './sessions/server-session.ts';

export type { ServerDescription, ServerType } from './topology/server-description.ts';
export type { TopologyDescription, TopologyType } from './topology/topology-description.ts';
export type { BSONSerializeOptions } from './transport/serializer.ts';

export { ReturnDocument } from './types/options.ts';
export type {
  AggregateOptions,
  BulkWriteOptions,
  CollationOptions,
  CollectionOptions,
  CommandOptions,
  CountDocumentsOptions,
  CountOptions,
  CreateCollectionOptions,
  CreateIndexesOptions,
  CursorOptions,
  DbOptions,
  DeleteOptions,
  DistinctOptions,
  EstimatedDocumentCountOptions,
  ExplainVerbosity,
  FindOneAndDeleteOptions,
  FindOneAndReplaceOptions,
  FindOneAndUpdateOptions,
  FindOneOptions,
  FindOptions,
  Hint,
  IndexDescription,
  IndexDirection,
  IndexOptions,
  IndexSpecification,
  InheritedOptions,
  InsertOneOptions,
  ListCollectionsOptions,
  ListDatabasesOptions,
  ListIndexesOptions,
  MapReduceOptions,
  OperationOptions,
  RenameOptions,
  ReplaceOptions,
  RunCommandOptions,
  RunCursorCommandOptions,
  SearchIndexDescription,
  Sort,
  SortDirection,
  UpdateOptions,
} from './types/options.ts';
export type * from './types/results.ts';
export type {
  BitwiseFilter,
  Codec,
  Condition,
  Filter,
  FilterOperators,
  Flatten,
  InferIdType,
  Naming,
  NumericType,
  OptionalId,
  OptionalUnlessRequiredId,
  PushModifiers,
  RootFilterOperators,
  Update,
  UpdateFilter,
  UpdateOperators,
  WithId,
  WithoutId,
} from './types/schema.ts';
