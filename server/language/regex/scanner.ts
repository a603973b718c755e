import { invalid } from './errors.ts';

/** The options that `(?i)` and the like change for the rest of a group. */
export interface Flags {
  /** Caseless. */
  readonly i: boolean;
  /** `^` and `$` match at line breaks. */
  readonly m: boolean;
  /** `.` matches line breaks. */
  readonly s: boolean;
  /** White space and `#` comments are ignored. */
  readonly x: boolean;
  /** Spaces in brackets are ignored too. */
  readonly xx: boolean;
  /** Plain parentheses do not capture. */
  readonly n: boolean;
  /** Quantifiers are lazy unless marked. */
  readonly U: boolean;
  /** Groups may share a name. */
  readonly J: boolean;
}

/** A position in a pattern, and the modes in force there. */
export class Scanner {
  position = 0;
  /** Between `\Q` and `\E`. */
  quoting = false;
  /** `(*UCP)`: `\w`, `\d`, `\s`, `\b` and the POSIX classes go beyond ASCII. */
  unicodeClasses = false;

  constructor(
    readonly text: string,
    public flags: Flags,
  ) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  sees(expected: string): boolean {
    return this.text.startsWith(expected, this.position);
  }

  accept(expected: string): boolean {
    const found = this.sees(expected);
    if (found) this.position += expected.length;
    return found;
  }

  expect(expected: string, complaint: string): void {
    if (!this.accept(expected)) invalid(complaint);
  }

  /** Reads what a sticky RegExp matches here, if it does. */
  read(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.position;
    const found = token.exec(this.text);
    if (found === null) return undefined;
    this.position = token.lastIndex;
    return found;
  }

  nextCode(): number {
    const code = this.text.codePointAt(this.position)!;
    this.position += code > 0xffff ? 2 : 1;
    return code;
  }

  /** Steps over a `\Q` or `\E`, if one is next. */
  skipQuoteMark(): boolean {
    if (this.accept('\\E')) this.quoting = false;
    else if (!this.quoting && this.accept('\\Q')) this.quoting = true;
    else return false;
    return true;
  }
}
