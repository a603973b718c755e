// Questions about a position in the subject. Positions count UTF-16 units; -1 means that there is none.

const isLowSurrogate = (unit: number): boolean => (unit & 0xfc00) === 0xdc00;

export const nextPosition = (text: string, at: number): number =>
  at + (isLowSurrogate(text.charCodeAt(at + 1)) ? 2 : 1);

export const previousPosition = (text: string, at: number): number =>
  at - (isLowSurrogate(text.charCodeAt(at - 1)) ? 2 : 1);

function isWordUnit(unit: number): boolean {
  const lower = unit | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || (unit >= 0x30 && unit <= 0x39) || unit === 0x5f;
}

export const isWordBoundary = (text: string, at: number): boolean =>
  isWordUnit(text.charCodeAt(at - 1)) !== isWordUnit(text.charCodeAt(at));

let segmenter: Intl.Segmenter | undefined;

export function graphemeEnd(text: string, at: number): number {
  if (at >= text.length) return -1;
  segmenter ??= new Intl.Segmenter('en');
  // Segmenting copies its input, so it is given little more than it needs.
  for (let window = 16; ; window *= 4) {
    const { length } = segmenter.segment(text.slice(at, at + window)).containing(0)!.segment;
    if (length < window - 1) return at + length;
  }
}

const SAME_BUT_FOR_CASE = /^([^])\1$/iu;

/** Where a copy of the text from `start` to `end` ends, if there is one at `at`. */
export function copyEnd(text: string, start: number, end: number, at: number, caseless: boolean): number {
  for (; start < end; start = nextPosition(text, start), at = nextPosition(text, at)) {
    if (at >= text.length) return -1;
    const wanted = text.codePointAt(start)!;
    const found = text.codePointAt(at)!;
    if (wanted !== found && !(caseless && SAME_BUT_FOR_CASE.test(String.fromCodePoint(wanted, found)))) return -1;
  }
  return at;
}
