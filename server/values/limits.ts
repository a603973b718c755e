const MIB = 1024 * 1024;

/** A length and a terminator. */
export const EMPTY_DOCUMENT_BYTES = 5;
export const MAX_DOCUMENT_BYTES = 16 * MIB;
/** Commands and replies may exceed a document's limit by the size of their envelope. */
export const MAX_ENVELOPED_DOCUMENT_BYTES = MAX_DOCUMENT_BYTES + 16 * 1024;
export const MAX_WRITE_BATCH = 100_000;
/** Levels of nesting in any BSON that the server reads or builds. */
export const MAX_DEPTH = 200;
/** Levels of nesting in a stored document. */
export const MAX_STORED_DEPTH = 180;
/** What one operator or accumulator may build. */
export const MAX_OPERATOR_BYTES = 100 * MIB;
