import type { Binary, Document, Long, Timestamp } from 'bson';
import type { ServerSessionId } from '../sessions/server-session.ts';
import type { CollationOptions, CursorOptions } from '../types/options.ts';
import type { InferIdType } from '../types/schema.ts';

/** A place in the history of changes, from which a stream can go on. */
export type ResumeToken = unknown;

export interface ChangeStreamOptions extends Omit<CursorOptions, 'timeoutMode'> {
  fullDocument?: 'default' | 'updateLookup' | 'whenAvailable' | 'required' | (string & {});
  fullDocumentBeforeChange?: 'off' | 'whenAvailable' | 'required' | (string & {});
  resumeAfter?: ResumeToken;
  /** Like `resumeAfter`, but it may also be an `invalidate` event's token. */
  startAfter?: ResumeToken;
  startAtOperationTime?: Timestamp;
  showExpandedEvents?: boolean;
  collation?: CollationOptions;
}

export interface UpdateDescription<TSchema = Document> {
  updatedFields?: Partial<TSchema> & Document;
  removedFields?: string[];
  truncatedArrays?: { field: string; newSize: number }[];
  disambiguatedPaths?: Document;
}

interface Change<Type extends string> {
  _id: ResumeToken;
  operationType: Type;
  clusterTime?: Timestamp;
  wallTime?: Date;
  txnNumber?: number | Long;
  lsid?: ServerSessionId;
  collectionUUID?: Binary;
}

interface CollectionChange<Type extends string> extends Change<Type> {
  ns: { db: string; coll: string };
}

interface DocumentChange<Type extends string, TSchema> extends CollectionChange<Type> {
  documentKey: { _id: InferIdType<TSchema> } & Document;
  fullDocumentBeforeChange?: TSchema;
}

type ExpandedType = 'create' | 'modify' | 'createIndexes' | 'dropIndexes' | 'shardCollection' | 'reshardCollection';

/** An event of a change stream. `operationType` tells the kinds apart. */
export type ChangeStreamDocument<TSchema = Document> =
  | (DocumentChange<'insert' | 'replace', TSchema> & { fullDocument: TSchema })
  | (DocumentChange<'update', TSchema> & { fullDocument?: TSchema; updateDescription: UpdateDescription<TSchema> })
  | DocumentChange<'delete', TSchema>
  | CollectionChange<'drop'>
  | (CollectionChange<'rename'> & { to: { db: string; coll: string } })
  | (CollectionChange<ExpandedType> & { operationDescription?: Document; nsType?: string })
  | (Change<'dropDatabase'> & { ns: { db: string } })
  | Change<'invalidate'>;
