// Reads the parts of a pattern that stand for one character: escapes and bracketed classes.
import { CharSet, MAX_CODE_POINT, inverse, withOtherCases } from './char-set.ts';
import type { CharClass, Range } from './char-set.ts';
import { invalid } from './errors.ts';
import { posixClass, propertyClass, shorthandClass } from './named-classes.ts';
import type { Scanner } from './scanner.ts';

const CONTROL_ESCAPES: ReadonlyMap<string, number> = new Map(
  Object.entries({ a: 0x07, b: 0x08, t: 0x09, n: 0x0a, f: 0x0c, r: 0x0d, e: 0x1b }),
);
export const POSIX_ITEM = /\[([:.=])((?:\\[\]\\]|(?!\[\1|\\[\]\\])[^\]])*?)\1\]/y;

function codePoint(digits: string | undefined, radix: number): number {
  const code = Number.parseInt(digits ?? invalid('malformed digits in \\x{} or \\o{} or \\N{U+}'), radix);
  if (code > MAX_CODE_POINT) invalid('character code point value in \\x{} or \\o{} is too large');
  return code >= 0xd800 && code <= 0xdfff ? invalid('disallowed Unicode code point (>= 0xd800 && <= 0xdfff)') : code;
}

/** Reads what follows a backslash, once the escapes that are not characters have been ruled out. */
export function readEscape(scanner: Scanner): number | CharClass {
  if (scanner.atEnd) invalid('\\ at end of pattern');
  const octal = scanner.read(/[0-7]{1,3}/y);
  if (octal !== undefined) return codePoint(octal[0], 8);
  if (scanner.accept('x{') || scanner.accept('N{U+')) return codePoint(scanner.read(/([\da-f]+)\}/iy)?.[1], 16);
  const code = scanner.nextCode();
  const letter = String.fromCodePoint(code);
  if (!/[a-zA-Z]/.test(letter)) return code;
  if (/[dhsvw]/i.test(letter)) return shorthandClass(letter, scanner.unicodeClasses);
  switch (letter) {
    case 'x':
      return codePoint(`0${scanner.read(/[\da-f]{0,2}/iy)![0]}`, 16);
    case 'o':
      return codePoint(scanner.read(/\{([0-7]+)\}/y)?.[1], 8);
    case 'c': {
      const [control] = scanner.read(/[ -~]/y) ?? invalid('\\c must be followed by a printable ASCII character');
      return control.toUpperCase().charCodeAt(0) ^ 0x40;
    }
    case 'p':
    case 'P': {
      const name = scanner.read(/\{([^}]*)\}|([a-zA-Z])/y) ?? invalid('malformed \\P or \\p sequence');
      const members = propertyClass(name[1] ?? name[2]);
      return letter === 'p' ? members : inverse(members);
    }
    default:
      return CONTROL_ESCAPES.get(letter) ?? invalid(`unrecognized character follows \\: ${letter}`);
  }
}

function readMember(scanner: Scanner): number | CharClass {
  if (scanner.atEnd) invalid('missing terminating ] for character class');
  if (scanner.quoting) return scanner.nextCode();
  const posix = scanner.read(POSIX_ITEM);
  if (posix === undefined) return scanner.accept('\\') && !scanner.sees('g') ? readEscape(scanner) : scanner.nextCode();
  if (posix[1] !== ':') invalid('POSIX collating elements are not supported');
  const name = posix[2].replace(/^\^/, '');
  const bothCases = scanner.flags.i && !scanner.unicodeClasses && (name === 'lower' || name === 'upper');
  const members = posixClass(bothCases ? 'alpha' : name, scanner.unicodeClasses);
  return name === posix[2] ? members : inverse(members);
}

function skipIgnored(scanner: Scanner): void {
  while (scanner.skipQuoteMark() || (scanner.flags.xx && !scanner.quoting && scanner.read(/[ \t]/y)));
}

/** Whether the next character is this one, and is not quoted. If so, reads it. */
function acceptSyntax(scanner: Scanner, character: string): boolean {
  skipIgnored(scanner);
  return !scanner.quoting && scanner.accept(character);
}

/** Reads a class from just after its `[`. */
export function readBrackets(scanner: Scanner): CharSet {
  const negated = acceptSyntax(scanner, '^');
  const ranges: Range[] = [];
  const classes: CharClass[] = [];
  skipIgnored(scanner);
  do {
    const first = readMember(scanner);
    if (typeof first !== 'number') {
      if (scanner.read(/-[^\]]/y)) invalid('invalid range in character class');
      classes.push(first);
    } else if (!acceptSyntax(scanner, '-')) {
      ranges.push([first, first]);
    } else if (acceptSyntax(scanner, ']')) {
      ranges.push([first, first], [0x2d, 0x2d]);
      break;
    } else {
      const last = readMember(scanner);
      if (typeof last !== 'number') return invalid('invalid range in character class');
      if (last < first) invalid('range out of order in character class');
      ranges.push([first, last]);
    }
  } while (!acceptSyntax(scanner, ']'));
  return new CharSet([{ ranges: scanner.flags.i ? withOtherCases(ranges) : ranges }, ...classes], negated);
}
