// JavaScript counts a string in UTF-16 units; MongoDB counts it in code points or in UTF-8 bytes.

const SURROGATE = /[\ud800-\udbff]/;

/** How many units the code point at this offset takes. */
export const unitsAt = (text: string, offset: number): number =>
  (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;

export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += unitsAt(text, at)) count++;
  return count;
}

/** The offset that lies `count` code points after `from`, or the text's length if it ends first. */
export function skipCodePoints(text: string, from: number, count: number): number {
  let at = from;
  for (let skipped = 0; skipped < count && at < text.length; skipped++) at += unitsAt(text, at);
  return at;
}
