// Small random changes to bytes and to text.
import type { Dice } from './target.ts';

const EDGE_BYTES = [0, 1, 2, 3, 4, 5, 0x0b, 0x0f, 0x13, 0x7f, 0x80, 0xc0, 0xed, 0xff];
const EDGE_LENGTHS = [0, 1, 4, 5, -1, 16, 2 ** 24, 48_000_001, 2 ** 31 - 1, -(2 ** 31)];
const MAX_SPAN = 12;

function damageOnce(bytes: Buffer, dice: Dice): Buffer {
  if (bytes.length < 4) return bytes;
  const at = dice.below(bytes.length - 3);
  const end = at + 1 + dice.below(MAX_SPAN);
  const copy = Buffer.from(bytes);
  const changes = [
    () => copy.fill(dice.pick(EDGE_BYTES), at, at + 1),
    () => copy.fill(dice.below(256), at, at + 1),
    () => copy.fill(copy[at] ^ (1 << dice.below(8)), at, at + 1),
    () => copy.fill((copy[at] + dice.pick([1, 255])) & 0xff, at, at + 1),
    () => (copy.writeInt32LE(dice.pick(EDGE_LENGTHS), at), copy),
    () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]),
    () => Buffer.concat([bytes.subarray(0, end), bytes.subarray(at)]),
    () => copy.subarray(0, at),
  ];
  return dice.pick(changes)();
}

export const damageBytes = (bytes: Buffer, dice: Dice): Buffer => dice.repeat(bytes, (last) => damageOnce(last, dice));

/** Most damage would otherwise be caught by the length that the bytes open with. */
export function withTrueLength(bytes: Buffer, dice: Dice): Buffer {
  if (bytes.length >= 4 && !dice.oneIn(10)) bytes.writeInt32LE(bytes.length);
  return bytes;
}

/** @param tokens pieces of the syntax, to be put in anywhere */
export function damageText(text: string, tokens: readonly string[], dice: Dice): string {
  return dice.repeat(text, (last) => {
    const at = dice.below(last.length + 1);
    const end = at + dice.below(MAX_SPAN);
    const changes = [
      () => last.slice(0, at) + dice.pick(tokens) + last.slice(at),
      () => last.slice(0, at) + dice.pick(tokens) + last.slice(end),
      () => last.slice(0, at) + dice.pick(tokens).repeat(dice.oneIn(500) ? 3000 : 3) + last.slice(at),
      () => last.slice(0, at) + String.fromCodePoint(dice.below(dice.oneIn(4) ? 0x20000 : 0x80)) + last.slice(at + 1),
      () => last.slice(0, at) + last.slice(end),
      () => last.slice(0, end) + last.slice(at),
    ];
    return dice.pick(changes)();
  });
}
