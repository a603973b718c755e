// The classes that have names: `\d` and its kin, `[:alpha:]`, and `\p{…}`.
import { notImplemented } from '../../values/index.ts';
import { MAX_CODE_POINT, inverse, rangesOf } from './char-set.ts';
import type { CharClass } from './char-set.ts';
import { invalid } from './errors.ts';

const ranges = (ends: string): CharClass => ({ ranges: rangesOf(ends) });
const categories = (...names: string[]): CharClass => ({ properties: names.map((name) => `\\p{${name}}`) });

export const ANY: CharClass = { ranges: [[0, MAX_CODE_POINT]] };
export const VERTICAL_SPACE = ranges('\n\r\x85\x85\u2028\u2029');
const HORIZONTAL_SPACE = ranges(
  '\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000',
);
const UNICODE_SPACE = { ...ranges('\t\r\x85\x85\u180e\u180e'), ...categories('Z') };
const UNICODE_WORD = { ...ranges('__'), ...categories('L', 'N') };
const INVISIBLE = { ...ranges('\u061c\u061c\u2066\u2069'), negated: true };
const UNPRINTABLE = ['Cc', 'Cn', 'Co', 'Cs', 'Zl', 'Zp'];

/** Each class as it is by default, and under `(*UCP)` if that differs. */
const POSIX_CLASSES: ReadonlyMap<string, readonly [CharClass, CharClass?]> = new Map([
  ['alnum', [ranges('09AZaz'), categories('L', 'N')]],
  ['alpha', [ranges('AZaz'), categories('L')]],
  ['ascii', [ranges('\0\x7f')]],
  ['blank', [ranges('\t\t  '), HORIZONTAL_SPACE]],
  ['cntrl', [ranges('\0\x1f\x7f\x7f'), categories('Cc')]],
  ['digit', [ranges('09'), categories('Nd')]],
  ['graph', [ranges('!~'), { ...INVISIBLE, ...categories(...UNPRINTABLE, 'Zs') }]],
  ['lower', [ranges('az'), categories('Ll')]],
  ['print', [ranges(' ~'), { ...INVISIBLE, ...categories(...UNPRINTABLE) }]],
  ['punct', [ranges('!/:@[`{~'), { ...ranges('!/:@[`{~'), ...categories('P') }]],
  ['space', [ranges('\t\r  '), UNICODE_SPACE]],
  ['upper', [ranges('AZ'), categories('Lu')]],
  ['word', [ranges('09AZ__az'), UNICODE_WORD]],
  ['xdigit', [ranges('09AFaf')]],
]);

export function posixClass(name: string, unicode: boolean): CharClass {
  const [ascii, wide = ascii] = POSIX_CLASSES.get(name) ?? invalid('unknown POSIX class name');
  return unicode ? wide : ascii;
}

const SHORTHANDS: Readonly<Record<string, string>> = { d: 'digit', s: 'space', w: 'word' };

/** @param letter one of `dhsvw`, or its capital for the complement */
export function shorthandClass(letter: string, unicode: boolean): CharClass {
  const lower = letter.toLowerCase();
  if (lower !== letter) return inverse(shorthandClass(lower, unicode));
  if (letter === 'h') return HORIZONTAL_SPACE;
  return letter === 'v' ? VERTICAL_SPACE : posixClass(SHORTHANDS[letter], unicode);
}

const SPECIAL_PROPERTIES: ReadonlyMap<string, CharClass> = new Map([
  ['any', ANY],
  ['l&', categories('LC')],
  ['lc', categories('LC')],
  ['xan', categories('L', 'N')],
  ['xps', UNICODE_SPACE],
  ['xsp', UNICODE_SPACE],
  ['xwd', UNICODE_WORD],
  ['xuc', ranges('$$@@``\xa0\u{10ffff}')],
]);

function isNativeProperty(name: string): boolean {
  try {
    return Boolean(new RegExp(`\\p{${name}}`, 'u'));
  } catch {
    return false;
  }
}

/** PCRE2 ignores case and separators in a name; JavaScript wants one exact spelling. */
function spellings(name: string): string[] {
  const words = name.split(/[\s_-]+|(?<=[a-z])(?=[A-Z])/).filter((word) => word !== '');
  const titled = words.map((word) => word[0].toUpperCase() + word.slice(1).toLowerCase());
  const candidates = [words.join('_'), titled.join('_'), words.join(''), words.join('').toUpperCase()];
  return candidates.filter((candidate) => /^\w+$/.test(candidate));
}

const looseName = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

function nativeProperties(name: string): string[] {
  const separator = name.search(/[:=]/);
  const values = spellings(name.slice(separator + 1));
  const scripts = (...kinds: string[]): string[] => values.flatMap((value) => kinds.map((kind) => `${kind}=${value}`));
  if (separator < 0) {
    // Of a general category PCRE2 knows only the short name.
    const plain = values.filter((value) => value.length <= 2 || !isNativeProperty(`gc=${value}`));
    return [...plain, ...scripts('sc', 'scx')];
  }
  const kind = looseName(name.slice(0, separator));
  if (kind === 'bc' || kind === 'bidiclass') notImplemented('the Bidi_Class property in a regular expression');
  if (kind === 'sc' || kind === 'script') return scripts('sc');
  return kind === 'scx' || kind === 'scriptextensions' ? scripts('sc', 'scx') : [];
}

/** What stands between the braces of `\p{…}`. */
export function propertyClass(name: string): CharClass {
  if (name.startsWith('^')) return inverse(plainPropertyClass(name.slice(1)));
  return plainPropertyClass(name);
}

function plainPropertyClass(name: string): CharClass {
  const special = SPECIAL_PROPERTIES.get(looseName(name));
  if (special !== undefined) return special;
  const known = [...new Set(nativeProperties(name))].filter(isNativeProperty);
  return known.length > 0 ? categories(...known) : invalid('unknown property after \\P or \\p');
}
