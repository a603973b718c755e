export const MAX_CODE_POINT = 0x10ffff;
const LAST_CASED_CODE_POINT = 0x1ffff;
const TABLE_SIZE = 256;

/** First and last code point. */
export type Range = readonly [number, number];

/** Some characters: ranges, and Unicode properties in JavaScript's notation. */
export interface CharClass {
  readonly ranges?: readonly Range[];
  readonly properties?: readonly string[];
  /** The class is every character but those. */
  readonly negated?: boolean;
}

/** @param ends the first and last character of each range, such as `azAZ` */
export function rangesOf(ends: string): Range[] {
  const codes = Array.from(ends, (end) => end.codePointAt(0)!);
  return codes.flatMap((code, i): Range[] => (i % 2 === 0 ? [[code, codes[i + 1]]] : []));
}

export const inverse = (members: CharClass): CharClass => ({ ...members, negated: !members.negated });

export const escapeCode = (code: number): string => `\\u{${code.toString(16)}}`;

function classBody({ ranges = [], properties = [] }: CharClass): string {
  const spell = ([first, last]: Range): string => escapeCode(first) + (last > first ? `-${escapeCode(last)}` : '');
  return ranges.map(spell).join('') + properties.join('');
}

let casedCharacters: string | undefined;

function allCasedCharacters(): string {
  let all = '';
  for (let code = 0; code <= LAST_CASED_CODE_POINT; code++) all += String.fromCodePoint(code);
  return all.replace(/[^\p{Changes_When_Casemapped}\p{Changes_When_Casefolded}]/gu, '');
}

/** The ASCII letters, with the long s and the Kelvin sign, which fold to two of them. */
const ASCII_CASED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz\u017f\u212a';

/** The ranges with every other case of their characters. */
export function withOtherCases(ranges: readonly Range[]): Range[] {
  const covers = (code: number): boolean => ranges.some(([first, last]) => code >= first && code <= last);
  const candidates = ranges.every(([, last]) => last < 0x80) ? ASCII_CASED : (casedCharacters ??= allCasedCharacters());
  const others = (candidates.match(new RegExp(`[${classBody({ ranges })}]`, 'giu')) ?? [])
    .map((other) => other.codePointAt(0)!)
    .filter((code) => !covers(code));
  return [...ranges, ...others.map((code): Range => [code, code])];
}

/** A union of classes, or its complement. A native RegExp of one character decides who is a member. */
export class CharSet {
  /** Matches one character, in only one way, under the `u` flag. */
  readonly source: string;
  private native: RegExp | undefined = undefined;
  /** For the first code points: 0 until asked, then 1 for a member and 2 for any other. */
  private known: Uint8Array | undefined = undefined;

  constructor(classes: readonly CharClass[], negated = false) {
    const included = [...new Set(classes.filter((members) => !members.negated).map(classBody))];
    const excluded = classes.filter((members) => members.negated).map(classBody);
    if (excluded.length === 0) {
      this.source = `[${negated ? '^' : ''}${included.join('')}]`;
    } else if (excluded.length === 1 && included.join('') === '') {
      this.source = `[${negated ? '' : '^'}${excluded[0]}]`;
    } else {
      const alternatives = [`[${included.join('')}]`, ...new Set(excluded.map((body) => `[^${body}]`))];
      this.source = `(?:(?${negated ? '!' : '='}${alternatives.join('|')})[^])`;
    }
  }

  /** Where the character at `position` ends if it is a member, and otherwise -1. */
  skip(text: string, position: number): number {
    if (position >= text.length) return -1;
    const code = text.charCodeAt(position);
    if (code >= TABLE_SIZE) return this.skipNatively(text, position);
    const known = (this.known ??= new Uint8Array(TABLE_SIZE));
    if (known[code] === 0) known[code] = this.skipNatively(text, position) < 0 ? 2 : 1;
    return known[code] === 1 ? position + 1 : -1;
  }

  private skipNatively(text: string, position: number): number {
    const native = (this.native ??= new RegExp(this.source, 'uy'));
    native.lastIndex = position;
    return native.test(text) ? native.lastIndex : -1;
  }
}
