/** The bytes are not valid BSON. */
export class BsonDecodeError extends Error {
  override readonly name: string = 'BsonDecodeError';

  constructor(
    /** Where the fault lies, counted from the start of the byte array. */
    readonly offset: number,
    /** What is wrong there. */
    readonly reason: string,
  ) {
    super(`Invalid BSON at offset ${offset}: ${reason}`);
  }
}

/** The bytes nest deeper than the reader's `maxDepth`. */
export class BsonDepthError extends BsonDecodeError {
  override readonly name = 'BsonDepthError';
}

/** A value or a field name cannot be written, or a limit of the writer is exceeded. */
export class BsonEncodeError extends Error {
  override readonly name = 'BsonEncodeError';
}

/** A call does not fit the position of the reader or writer, such as `readInt32` on a string. */
export class BsonStateError extends Error {
  override readonly name = 'BsonStateError';
}
