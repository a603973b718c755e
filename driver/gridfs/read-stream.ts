import { Readable } from 'node:stream';
import { MongoInvalidArgumentError, MongoRuntimeError } from '../errors/errors.ts';
import { refuseUnknown } from '../known-options.ts';
import type { GridFSFile, Store, TimeLeft } from './store.ts';

export interface GridFSBucketReadStreamOptions {
  /** The offset of the first byte. */
  start?: number;
  /** The offset after the last byte. */
  end?: number;
  /** The limit on the whole download. */
  timeoutMS?: number;
}

/** A file's chunks are missing or of the wrong size. */
export class MongoGridFSChunkError extends MongoRuntimeError {
  override get name(): string {
    return 'MongoGridFSChunkError';
  }
}

async function* contentOf(
  store: Store,
  { _id, length, chunkSize }: GridFSFile,
  { start = 0, end = length }: GridFSBucketReadStreamOptions,
  timeLeft: TimeLeft,
): AsyncGenerator<Uint8Array> {
  if (!(start >= 0 && start <= end && end <= length)) {
    throw new MongoInvalidArgumentError(`The range ${start} to ${end} is not within a file of ${length} bytes`);
  }
  if (start === end) return;
  let n = Math.floor(start / chunkSize);
  const afterLast = Math.ceil(end / chunkSize);
  for await (const chunk of store.chunks.find(
    { files_id: _id, n: { $gte: n, $lt: afterLast } },
    { sort: 'n', ...timeLeft() },
  )) {
    if (chunk.n !== n) break;
    const offset = n * chunkSize;
    const bytes = chunk.data.value();
    if (bytes.length !== Math.min(chunkSize, length - offset)) {
      throw new MongoGridFSChunkError(`ChunkIsWrongSize: chunk ${n} of file ${_id} has ${bytes.length} bytes`);
    }
    yield bytes.subarray(Math.max(start - offset, 0), end - offset);
    n++;
  }
  if (n < afterLast) throw new MongoGridFSChunkError(`ChunkIsMissing: file ${_id} has no chunk ${n}`);
}

/** Nothing is sent until the stream is read. It emits `file` with the description before any data. */
export function openReadStream(
  store: Store,
  findFile: (timeLeft: TimeLeft) => Promise<GridFSFile>,
  options: GridFSBucketReadStreamOptions,
): Readable {
  refuseUnknown(options, ['start', 'end', 'timeoutMS'], 'A download');
  const timeLeft = store.startClock(options.timeoutMS);
  async function* read(): AsyncGenerator<Uint8Array> {
    const file = await findFile(timeLeft);
    stream.emit('file', file);
    yield* contentOf(store, file, options, timeLeft);
  }
  const stream = Readable.from(read(), { objectMode: false });
  return stream;
}
