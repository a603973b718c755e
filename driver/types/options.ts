// The options of operations. Those without a comment are the command's fields of the same name in MongoDB's manual.
import type { Code, Document } from 'bson';
import type { ReadConcernLike } from '../concerns/read-concern.ts';
import type { ReadPreferenceLike } from '../concerns/read-preference.ts';
import type { WriteConcernSettings } from '../concerns/write-concern.ts';
import type { ClientSession } from '../sessions/client-session.ts';
import type { BSONSerializeOptions } from '../transport/serializer.ts';

/** What a database, a collection or an operation inherits unless it sets its own. */
export interface InheritedOptions extends BSONSerializeOptions {
  readPreference?: ReadPreferenceLike;
  readConcern?: ReadConcernLike;
  writeConcern?: WriteConcernSettings;
  /** The limit on a whole operation, waits and retries included. 0 is no limit. */
  timeoutMS?: number;
}

export type DbOptions = InheritedOptions;
export type CollectionOptions = InheritedOptions;

export interface OperationOptions extends InheritedOptions {
  session?: ClientSession;
  /** Makes the operation reject with the signal's reason. A write that was already sent may still be applied. */
  signal?: AbortSignal;
}

export type RunCommandOptions = OperationOptions;

export interface CommandOptions extends OperationOptions {
  comment?: unknown;
  maxTimeMS?: number;
  /** Acts on a time series' buckets. Left out for a server before MongoDB 8.2. */
  rawData?: boolean;
}

export interface CollationOptions {
  locale: string;
  caseLevel?: boolean;
  caseFirst?: string;
  strength?: number;
  numericOrdering?: boolean;
  alternate?: string;
  maxVariable?: string;
  backwards?: boolean;
  normalization?: boolean;
}

/** An index's name or keys. */
export type Hint = string | Document;

export type SortDirection = 1 | -1 | 'asc' | 'desc' | 'ascending' | 'descending' | { readonly $meta: string };
export type Sort =
  | string
  | readonly string[]
  | { readonly [field: string]: SortDirection }
  | ReadonlyMap<string, SortDirection>
  | readonly [string, SortDirection]
  | readonly (readonly [string, SortDirection])[];

export interface MatchOptions {
  collation?: CollationOptions;
  hint?: Hint;
}

interface QueryOptions extends CommandOptions, MatchOptions {
  let?: Document;
}

export interface CursorOptions extends CommandOptions {
  batchSize?: number;
  /** How long the server waits for new data in each getMore of a tailable cursor. */
  maxAwaitTimeMS?: number;
  /** Whether `timeoutMS` covers the cursor's whole life, or each step. A tailable cursor takes only the latter. */
  timeoutMode?: 'cursorLifetime' | 'iteration';
}

export interface FindOptions extends QueryOptions, CursorOptions {
  sort?: Sort;
  projection?: Document;
  skip?: number;
  /** A negative limit also asks for a single batch. */
  limit?: number;
  singleBatch?: boolean;
  tailable?: boolean;
  awaitData?: boolean;
  noCursorTimeout?: boolean;
  allowDiskUse?: boolean;
  allowPartialResults?: boolean;
  min?: Document;
  max?: Document;
  returnKey?: boolean;
  showRecordId?: boolean;
}

export type FindOneOptions = Omit<FindOptions, 'limit' | 'batchSize' | 'timeoutMode' | 'noCursorTimeout'>;

export interface AggregateOptions extends QueryOptions, CursorOptions {
  allowDiskUse?: boolean;
  bypassDocumentValidation?: boolean;
  /** Adds an `$out` stage. */
  out?: string;
}

export interface MapReduceOptions extends CommandOptions {
  /** Where the results go. By default they are returned. */
  out?: string | Document;
  query?: Document;
  sort?: Sort;
  limit?: number;
  finalize?: string | Code;
  scope?: Document;
  collation?: CollationOptions;
  bypassDocumentValidation?: boolean;
}

export interface RunCursorCommandOptions extends Omit<CursorOptions, 'maxTimeMS'> {
  /** Whether the command opens a tailable cursor. */
  tailable?: boolean;
  awaitData?: boolean;
}

export interface CountOptions extends CommandOptions, MatchOptions {
  skip?: number;
  limit?: number;
}

export type CountDocumentsOptions = CountOptions & Pick<AggregateOptions, 'let' | 'allowDiskUse'>;
export type EstimatedDocumentCountOptions = CommandOptions;
export type DistinctOptions = CommandOptions & MatchOptions;

export interface InsertOneOptions extends CommandOptions {
  bypassDocumentValidation?: boolean;
  /** Leaves it to the server to make a missing `_id`. */
  forceServerObjectId?: boolean;
}

export interface BulkWriteOptions extends InsertOneOptions {
  /** Whether to stop at the first error, which is the default. Unordered writes may run in any order. */
  ordered?: boolean;
  let?: Document;
}

export interface ReplaceOptions extends QueryOptions {
  upsert?: boolean;
  bypassDocumentValidation?: boolean;
  /** Chooses which match is changed. Needs MongoDB 8.0. */
  sort?: Sort;
}

export interface UpdateOptions extends ReplaceOptions {
  arrayFilters?: readonly Document[];
}

export type DeleteOptions = QueryOptions;

export const ReturnDocument = Object.freeze({ BEFORE: 'before', AFTER: 'after' } as const);
export type ReturnDocument = (typeof ReturnDocument)[keyof typeof ReturnDocument];

export interface FindOneAndDeleteOptions extends QueryOptions {
  sort?: Sort;
  projection?: Document;
  /** Gives the whole reply, with the document as its `value`. */
  includeResultMetadata?: boolean;
}

export interface FindOneAndReplaceOptions extends FindOneAndDeleteOptions, ReplaceOptions {
  /** `before` by default. */
  returnDocument?: ReturnDocument;
}

export interface FindOneAndUpdateOptions extends FindOneAndReplaceOptions, UpdateOptions {}

export type IndexDirection = number | '2d' | '2dsphere' | 'text' | 'hashed';
type IndexKeys =
  | string
  | readonly [string, IndexDirection]
  | { readonly [field: string]: IndexDirection }
  | ReadonlyMap<string, IndexDirection>;
export type IndexSpecification = IndexKeys | readonly IndexKeys[];

export interface IndexOptions {
  name?: string;
  unique?: boolean;
  sparse?: boolean;
  hidden?: boolean;
  background?: boolean;
  partialFilterExpression?: Document;
  expireAfterSeconds?: number;
  collation?: CollationOptions;
  storageEngine?: Document;
  wildcardProjection?: Document;
  weights?: Document;
  default_language?: string;
  language_override?: string;
  textIndexVersion?: number;
  '2dsphereIndexVersion'?: number;
  bits?: number;
  min?: number;
  max?: number;
  /** The index's `v`. */
  version?: number;
}

export interface IndexDescription extends IndexOptions {
  key: IndexSpecification;
}

export interface CreateIndexesOptions extends CommandOptions, IndexOptions {
  commitQuorum?: number | string;
}

export type ListIndexesOptions = Omit<CursorOptions, 'maxAwaitTimeMS'>;

export interface SearchIndexDescription {
  name?: string;
  type?: string;
  definition: Document;
}

export interface ListCollectionsOptions extends ListIndexesOptions {
  nameOnly?: boolean;
  authorizedCollections?: boolean;
}

export interface ListDatabasesOptions extends CommandOptions {
  filter?: Document;
  nameOnly?: boolean;
  authorizedDatabases?: boolean;
}

export interface CreateCollectionOptions extends CommandOptions {
  capped?: boolean;
  size?: number;
  max?: number;
  validator?: Document;
  validationLevel?: string;
  validationAction?: string;
  viewOn?: string;
  pipeline?: readonly Document[];
  collation?: CollationOptions;
  timeseries?: Document;
  clusteredIndex?: Document;
  expireAfterSeconds?: number;
  changeStreamPreAndPostImages?: { enabled: boolean };
  storageEngine?: Document;
  indexOptionDefaults?: Document;
}

export interface RenameOptions extends CommandOptions {
  dropTarget?: boolean;
}

export type ExplainVerbosity = 'queryPlanner' | 'executionStats' | 'allPlansExecution';
