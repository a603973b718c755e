import type * as Zlib from 'node:zlib';
import {
  HEADER_LENGTH,
  MAX_MESSAGE_LENGTH,
  OpCode,
  opCodeOf,
  requestIdOf,
  responseToOf,
  WireError,
  writeHeader,
} from './header.ts';
import { load } from './load.ts';

/** In the order of their ids on the wire. */
export const COMPRESSOR_NAMES = ['noop', 'snappy', 'zlib', 'zstd'] as const;
export type CompressorName = (typeof COMPRESSOR_NAMES)[number];

/** After the header come the original opcode, the original length less its header, and the compressor's id. */
const PAYLOAD_OFFSET = HEADER_LENGTH + 9;

interface Codec {
  compress(bytes: Buffer, level?: number): Uint8Array;
  /** Throws rather than produce more than `length` bytes. */
  uncompress(bytes: Buffer, length: number): Uint8Array;
}

const CODECS: Record<CompressorName, () => Codec | Promise<Codec>> = {
  noop: () => ({ compress: (bytes) => bytes, uncompress: (bytes) => bytes }),
  snappy: () => load<Codec>('snappyjs'),
  zlib() {
    const zlib = load<typeof Zlib>('node:zlib');
    return {
      compress: (bytes, level) => zlib.deflateSync(bytes, { level }),
      uncompress: (bytes, length) => zlib.inflateSync(bytes, { maxOutputLength: Math.max(length, 1) }),
    };
  },
  async zstd() {
    const zstd = load<{ isLoaded: Promise<void>; compress: Codec['compress']; decompress: Codec['uncompress'] }>(
      '@foxglove/wasm-zstd',
    );
    await zstd.isLoaded;
    return { compress: (bytes) => zstd.compress(bytes), uncompress: zstd.decompress };
  },
};

const loaded = new Map<CompressorName, Codec | Promise<Codec>>();

function codecFor(name: CompressorName): Codec | Promise<Codec> {
  if (!loaded.has(name)) loaded.set(name, CODECS[name]());
  return loaded.get(name)!;
}

export function isCompressorName(name: unknown): name is CompressorName {
  return COMPRESSOR_NAMES.includes(name as CompressorName);
}

/** Wraps a whole message in an OP_COMPRESSED with the same ids. */
export async function compressMessage(
  message: Buffer,
  compressor: CompressorName,
  zlibLevel?: number,
): Promise<Buffer> {
  const payload = (await codecFor(compressor)).compress(message.subarray(HEADER_LENGTH), zlibLevel);
  const compressed = Buffer.allocUnsafe(PAYLOAD_OFFSET + payload.length);
  writeHeader(compressed, OpCode.compressed, requestIdOf(message), responseToOf(message));
  compressed.writeInt32LE(opCodeOf(message), HEADER_LENGTH);
  compressed.writeInt32LE(message.length - HEADER_LENGTH, HEADER_LENGTH + 4);
  compressed[HEADER_LENGTH + 8] = COMPRESSOR_NAMES.indexOf(compressor);
  compressed.set(payload, PAYLOAD_OFFSET);
  return compressed;
}

/** Unwraps an OP_COMPRESSED into the whole message that it holds, and names the compressor to answer with. */
export async function decompressMessage(compressed: Buffer): Promise<{ message: Buffer; compressor: CompressorName }> {
  if (compressed.length < PAYLOAD_OFFSET) throw new WireError('An OP_COMPRESSED is cut short');
  const opCode = compressed.readInt32LE(HEADER_LENGTH);
  const length = compressed.readInt32LE(HEADER_LENGTH + 4);
  const id = compressed[HEADER_LENGTH + 8];
  const compressor = COMPRESSOR_NAMES.at(id);
  if (!compressor) throw new WireError(`Unknown compressor ${id}`);
  if (opCode === OpCode.compressed) throw new WireError('An OP_COMPRESSED holds another');
  if (length < 0 || length + HEADER_LENGTH > MAX_MESSAGE_LENGTH) {
    throw new WireError(`An OP_COMPRESSED claims to hold ${length} bytes`);
  }
  const codec = await codecFor(compressor);
  let payload: Uint8Array;
  try {
    payload = codec.uncompress(compressed.subarray(PAYLOAD_OFFSET), length);
  } catch (cause) {
    throw new WireError(`An OP_COMPRESSED does not hold ${length} bytes of ${compressor} data`, { cause });
  }
  if (payload.length !== length) throw new WireError(`An OP_COMPRESSED holds ${payload.length} bytes, not ${length}`);
  const message = Buffer.allocUnsafe(HEADER_LENGTH + length);
  writeHeader(message, opCode, requestIdOf(compressed), responseToOf(compressed));
  message.set(payload, HEADER_LENGTH);
  return { message, compressor };
}
