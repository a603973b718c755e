import type { Binary, Document, ObjectId } from 'bson';
import type { Collection } from '../collection.ts';
import { hasCode } from '../errors/classify.ts';
import { Code } from '../errors/codes.ts';
import { Deadline } from '../transport/deadline.ts';

/** A stored file's description. */
export interface GridFSFile {
  _id: ObjectId;
  length: number;
  chunkSize: number;
  filename: string;
  uploadDate: Date;
  metadata?: Document;
}

export interface GridFSChunk {
  _id: ObjectId;
  files_id: ObjectId;
  n: number;
  data: Binary;
}

/** Gives the options that hold the next command to what is left of one `timeoutMS`. */
export type TimeLeft = () => { timeoutMS?: number };

/** The two collections of a bucket. */
export class Store {
  readonly files: Collection<GridFSFile>;
  readonly chunks: Collection<GridFSChunk>;
  hasIndexes = false;

  constructor(files: Collection<GridFSFile>, chunks: Collection<GridFSChunk>) {
    this.files = files;
    this.chunks = chunks;
  }

  startClock(timeoutMS = this.files.timeoutMS): TimeLeft {
    if (!timeoutMS) return () => ({ timeoutMS });
    const deadline = new Deadline(timeoutMS);
    return () => {
      if (deadline.remainingMS <= 0) throw deadline.timeoutError('on a file');
      return { timeoutMS: Math.ceil(deadline.remainingMS) };
    };
  }

  /** A bucket that holds a file is taken to have its indexes, so that its writers need no right to create them. */
  async ensureIndexes(timeLeft: TimeLeft): Promise<void> {
    if (this.hasIndexes) return;
    if (!(await this.files.findOne({}, { projection: { _id: 1 }, readPreference: 'primary', ...timeLeft() }))) {
      await ensureIndex(this.files, ['filename', 'uploadDate'], {}, timeLeft);
      await ensureIndex(this.chunks, ['files_id', 'n'], { unique: true }, timeLeft);
    }
    this.hasIndexes = true;
  }
}

async function ensureIndex(
  collection: Pick<Collection, 'indexes' | 'createIndex'>,
  fields: string[],
  options: { unique?: boolean },
  timeLeft: TimeLeft,
): Promise<void> {
  const indexes = await collection.indexes(timeLeft()).catch((error) => {
    if (hasCode(error, Code.NamespaceNotFound)) return [];
    throw error;
  });
  if (indexes.some(({ key }) => String(Object.keys(key)) === String(fields))) return;
  await collection.createIndex(fields, { ...options, ...timeLeft() });
}
