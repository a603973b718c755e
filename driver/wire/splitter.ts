import { HEADER_LENGTH, MAX_MESSAGE_LENGTH, WireError } from './header.ts';

/**
 * Cuts a stream of bytes into whole messages. A message that lies within one chunk is a view of it; one that spans
 * chunks is copied once, when its last byte arrives, so a header alone cannot make us reserve memory.
 */
export class MessageSplitter {
  private readonly onMessage: (message: Buffer) => void;
  private chunks: Buffer[] = [];
  private held = 0;
  /** The bytes to hold before there is anything to do: a length prefix, then the length that it states. */
  private needed = 4;

  constructor(onMessage: (message: Buffer) => void) {
    this.onMessage = onMessage;
  }

  /** Calls `onMessage` for each message that `chunk` completes. Throws a `WireError` for an impossible length. */
  push(chunk: Buffer): void {
    let bytes = chunk;
    if (this.held > 0) {
      this.chunks.push(chunk);
      this.held += chunk.length;
      if (this.held < this.needed) return;
      bytes = Buffer.concat(this.chunks, this.held);
      this.chunks = [];
      this.held = 0;
    }
    let offset = 0;
    while (offset < bytes.length) {
      const left = bytes.length - offset;
      this.needed = left < 4 ? 4 : messageLength(bytes, offset);
      if (left < this.needed) {
        this.chunks.push(bytes.subarray(offset));
        this.held = left;
        return;
      }
      const start = offset;
      offset += this.needed;
      this.onMessage(this.needed === bytes.length ? bytes : bytes.subarray(start, offset));
    }
  }
}

function messageLength(bytes: Buffer, offset: number): number {
  const length = bytes.readInt32LE(offset);
  if (length < HEADER_LENGTH || length > MAX_MESSAGE_LENGTH) {
    throw new WireError(`A message of ${length} bytes is outside ${HEADER_LENGTH} to ${MAX_MESSAGE_LENGTH}`);
  }
  return length;
}
