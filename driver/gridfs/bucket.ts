import type { ObjectId } from 'bson';
import type { Readable } from 'node:stream';
import type { FindCursor } from '../cursors/find-cursor.ts';
import type { Db } from '../db.ts';
import { MongoRuntimeError } from '../errors/errors.ts';
import type { FindOptions, InheritedOptions } from '../types/options.ts';
import type { Filter } from '../types/schema.ts';
import { type GridFSBucketReadStreamOptions, openReadStream } from './read-stream.ts';
import { type GridFSFile, Store } from './store.ts';
import { GridFSBucketWriteStream, type GridFSBucketWriteStreamOptions } from './write-stream.ts';

export interface GridFSBucketOptions extends Pick<
  InheritedOptions,
  'readPreference' | 'readConcern' | 'writeConcern' | 'timeoutMS'
> {
  /** `fs` by default. */
  bucketName?: string;
  /** 255 KiB by default. */
  chunkSizeBytes?: number;
}

type Timed = { timeoutMS?: number };

const DEFAULT_CHUNK_SIZE = 255 * 1024;
/** Whatever the user chose for their own documents, lengths must be numbers and data a `Binary`. */
const PLAIN_VALUES = { promoteValues: true, promoteLongs: true, useBigInt64: false, promoteBuffers: false };

function fileNotFound(name: unknown): never {
  throw Object.assign(new MongoRuntimeError(`FileNotFound: file ${name} was not found`), { code: 'ENOENT' });
}

/** Stores files of any size, as chunks in one collection and descriptions in another. */
export class GridFSBucket {
  readonly #store: Store;
  readonly #chunkSizeBytes: number;

  constructor(
    db: Db,
    { bucketName = 'fs', chunkSizeBytes = DEFAULT_CHUNK_SIZE, ...inherited }: GridFSBucketOptions = {},
  ) {
    const options = { ...inherited, ...PLAIN_VALUES };
    this.#store = new Store(
      db.collection(`${bucketName}.files`, options),
      db.collection(`${bucketName}.chunks`, options),
    );
    this.#chunkSizeBytes = chunkSizeBytes;
  }

  /** A file of a name that is taken becomes its next revision. */
  openUploadStream(filename: string, options: GridFSBucketWriteStreamOptions = {}): GridFSBucketWriteStream {
    return new GridFSBucketWriteStream(this.#store, filename, options.chunkSizeBytes ?? this.#chunkSizeBytes, options);
  }

  openUploadStreamWithId(
    id: ObjectId,
    filename: string,
    options?: GridFSBucketWriteStreamOptions,
  ): GridFSBucketWriteStream {
    return this.openUploadStream(filename, { ...options, id });
  }

  openDownloadStream(id: ObjectId, options: GridFSBucketReadStreamOptions = {}): Readable {
    const { files } = this.#store;
    return openReadStream(
      this.#store,
      async (timeLeft) => (await files.findOne({ _id: id }, timeLeft())) ?? fileNotFound(id),
      options,
    );
  }

  /** Revision 0 is the first, and -1, the default, is the latest. */
  openDownloadStreamByName(
    filename: string,
    options: GridFSBucketReadStreamOptions & { revision?: number } = {},
  ): Readable {
    const { revision = -1, ...range } = options;
    const position: FindOptions =
      revision < 0 ? { sort: { uploadDate: -1 }, skip: -revision - 1 } : { sort: 'uploadDate', skip: revision };
    return openReadStream(
      this.#store,
      async (timeLeft) =>
        (await this.#store.files.findOne({ filename }, { ...position, ...timeLeft() })) ?? fileNotFound(filename),
      range,
    );
  }

  find(filter?: Filter<GridFSFile>, options?: FindOptions): FindCursor<GridFSFile, GridFSFile> {
    return this.#store.files.find<GridFSFile>(filter, options);
  }

  /** Throws if there is no such file, after deleting any chunks that an unfinished upload left under the id. */
  async delete(id: ObjectId, options?: Timed): Promise<void> {
    const { files, chunks } = this.#store;
    const timeLeft = this.#store.startClock(options?.timeoutMS);
    const { acknowledged, deletedCount } = await files.deleteOne({ _id: id }, timeLeft());
    await chunks.deleteMany({ files_id: id }, timeLeft());
    if (acknowledged && deletedCount === 0) fileNotFound(id);
  }

  async rename(id: ObjectId, filename: string, options?: Timed): Promise<void> {
    const { acknowledged, matchedCount } = await this.#store.files.updateOne(
      { _id: id },
      { $set: { filename } },
      options,
    );
    if (acknowledged && matchedCount === 0) fileNotFound(id);
  }

  /** Drops both collections. */
  async drop(options?: Timed): Promise<void> {
    const timeLeft = this.#store.startClock(options?.timeoutMS);
    this.#store.hasIndexes = false;
    await this.#store.files.drop(timeLeft());
    await this.#store.chunks.drop(timeLeft());
  }
}
