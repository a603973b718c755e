export { BsonBinaryWriter, type BinaryWriterOptions } from './binary-writer.ts';
export { BsonDecodeError, BsonDepthError, BsonEncodeError, BsonStateError } from './errors.ts';
export { BsonInput } from './input.ts';
export { OutputBuffer } from './output-buffer.ts';
export type { PipeOptions } from './pipe.ts';
export { BsonReader, type Mark, type ReaderOptions, type ReaderState } from './reader.ts';
export { BsonType } from './types.ts';
export type { BinaryValue, ContainerKind, DbPointerValue, RegexValue, TimestampValue } from './types.ts';
export { BsonWriter, type FieldNameValidator, type WriterOptions, type WriterState } from './writer.ts';
