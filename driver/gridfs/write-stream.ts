import { Binary, type Document, ObjectId } from 'bson';
import { Writable } from 'node:stream';
import { MongoAPIError, MongoInvalidArgumentError } from '../errors/errors.ts';
import { refuseUnknown } from '../known-options.ts';
import type { GridFSFile, Store, TimeLeft } from './store.ts';

export interface GridFSBucketWriteStreamOptions {
  id?: ObjectId;
  chunkSizeBytes?: number;
  metadata?: Document;
  /** The limit on the whole upload. */
  timeoutMS?: number;
}

type Done = (error?: Error | null) => void;

/** Uploads a file. Its description is written last, so that no reader finds a file that is not whole. */
export class GridFSBucketWriteStream extends Writable {
  readonly id: ObjectId;
  readonly filename: string;
  readonly chunkSizeBytes: number;
  /** Set once the stream has finished. */
  gridFSFile: GridFSFile | null = null;
  readonly #store: Store;
  readonly #metadata?: Document;
  readonly #timeLeft: TimeLeft;
  readonly #chunk: Buffer;
  #filled = 0;
  #length = 0;
  #chunkCount = 0;
  #writing: Promise<void> = Promise.resolve();

  /** @internal */
  constructor(store: Store, filename: string, chunkSizeBytes: number, options: GridFSBucketWriteStreamOptions) {
    // Before `super()`, which schedules `_construct` even if this constructor throws.
    refuseUnknown(options, ['id', 'chunkSizeBytes', 'metadata', 'timeoutMS'], 'An upload');
    if (!Number.isInteger(chunkSizeBytes) || chunkSizeBytes < 1) {
      throw new MongoInvalidArgumentError('chunkSizeBytes must be a positive integer');
    }
    super();
    this.id = options.id ?? new ObjectId();
    this.filename = filename;
    this.chunkSizeBytes = chunkSizeBytes;
    this.#store = store;
    this.#metadata = options.metadata;
    this.#timeLeft = store.startClock(options.timeoutMS);
    this.#chunk = Buffer.alloc(chunkSizeBytes);
  }

  /** Stops the upload, and deletes what it has stored. */
  async abort(): Promise<void> {
    if (this.writableEnded) throw new MongoAPIError('Cannot abort a stream that has already ended');
    this.destroy();
    await this.#writing;
    await this.#store.chunks.deleteMany({ files_id: this.id }, this.#timeLeft());
  }

  /** @internal */
  override _construct(done: Done): void {
    this.#store.ensureIndexes(this.#timeLeft).then(() => done(), done);
  }

  /** @internal */
  override _write(bytes: Buffer, _encoding: string, done: Done): void {
    this.#writing = this.#append(bytes).then(() => done(), done);
  }

  /** @internal */
  override _final(done: Done): void {
    this.#finish().then(() => done(), done);
  }

  async #append(bytes: Buffer): Promise<void> {
    for (let offset = 0; offset < bytes.length && !this.destroyed;) {
      const copied = bytes.copy(this.#chunk, this.#filled, offset);
      offset += copied;
      this.#filled += copied;
      if (this.#filled === this.chunkSizeBytes) await this.#flush();
    }
  }

  async #flush(): Promise<void> {
    const data = new Binary(this.#chunk.subarray(0, this.#filled));
    await this.#store.chunks.insertOne(
      { _id: new ObjectId(), files_id: this.id, n: this.#chunkCount++, data },
      this.#timeLeft(),
    );
    this.#length += this.#filled;
    this.#filled = 0;
  }

  async #finish(): Promise<void> {
    if (this.#filled > 0) await this.#flush();
    const file: GridFSFile = {
      _id: this.id,
      length: this.#length,
      chunkSize: this.chunkSizeBytes,
      uploadDate: new Date(),
      filename: this.filename,
      ...(this.#metadata && { metadata: this.#metadata }),
    };
    await this.#store.files.insertOne(file, this.#timeLeft());
    this.gridFSFile = file;
  }
}
