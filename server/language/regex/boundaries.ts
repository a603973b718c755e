// What `.`, `^`, `$`, `\R` and `\b` mean, in terms of sets and look-arounds.
import { CharSet, rangesOf } from './char-set.ts';
import type { CharClass } from './char-set.ts';
import { ANY, VERTICAL_SPACE, posixClass } from './named-classes.ts';
import { ahead, anchor, behind, char, choice, not, sequence } from './syntax.ts';
import type { Term } from './syntax.ts';

/** What ends a line: single characters, and perhaps the pair CR LF. */
export interface Newline {
  readonly singles: CharClass;
  readonly pair: boolean;
}

const newline = (ends: string, pair = false): Newline => ({ singles: { ranges: rangesOf(ends) }, pair });

/** By the name that a pattern chooses it with, as in `(*CRLF)`. */
export const NEWLINES = {
  LF: newline('\n\n'),
  CR: newline('\r\r'),
  NUL: newline('\0\0'),
  CRLF: newline('', true),
  ANYCRLF: newline('\n\n\r\r', true),
  ANY: { singles: VERTICAL_SPACE, pair: true },
} as const;

const CR_LF = sequence([char(0x0d), char(0x0a)]);

export const oneOf = (members: CharClass, negated = false): Term => ({
  kind: 'set',
  set: new CharSet([members], negated),
});

const lineBreaks = ({ singles, pair }: Newline): Term[] => (pair ? [CR_LF, oneOf(singles)] : [oneOf(singles)]);

export const anyCharacter = (): Term => oneOf(ANY);

export function notNewline({ singles, pair }: Newline): Term {
  return pair ? sequence([not(ahead(CR_LF)), oneOf(singles, true)]) : oneOf(singles, true);
}

/** `\R`, which never gives back half of a pair. */
export function lineBreak(convention: Newline): Term {
  return choice([CR_LF, sequence([not(ahead(CR_LF)), oneOf(convention.singles)])]);
}

/** A final line break starts no line. */
export function lineStart(convention: Newline): Term {
  return ahead(anchor('start'), sequence([behind(...lineBreaks(convention)), not(ahead(anchor('end')))]));
}

export function lineEnd(convention: Newline): Term {
  return ahead(anchor('end'), ...lineBreaks(convention));
}

/** At the end, or before a final line break. */
export function lastLineEnd(convention: Newline): Term {
  return ahead(anchor('end'), sequence([choice(lineBreaks(convention)), anchor('end')]));
}

export function wordEdge(edge: 'start' | 'end', unicode: boolean): Term {
  const word = oneOf(posixClass('word', unicode));
  return sequence(edge === 'start' ? [not(behind(word)), ahead(word)] : [behind(word), not(ahead(word))]);
}

export function wordBoundary(negated: boolean, unicode: boolean): Term {
  if (!unicode) return anchor(negated ? 'notWordBoundary' : 'wordBoundary');
  return { ...ahead(wordEdge('start', true), wordEdge('end', true)), negated };
}
