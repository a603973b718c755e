const CASTAGNOLI = 0x82f63b78;

let table: Int32Array | undefined;

function buildTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
    return crc;
  });
}

/** The CRC-32C of the first `length` bytes. Node.js has only the other CRC-32. */
export function crc32c(bytes: Uint8Array, length: number): number {
  const steps = (table ??= buildTable());
  let crc = -1;
  for (let i = 0; i < length; i++) crc = steps[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
