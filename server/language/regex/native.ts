/*
 * A native RegExp is far faster than our matcher, but nothing can stop it once it runs. So it gets only
 * the patterns that mean the same in JavaScript, and only subjects so short that even trying every path
 * through the pattern, from every start, stays within a budget.
 */
import { isAnchored } from './analysis.ts';
import { escapeCode } from './char-set.ts';
import { contains, subterms } from './syntax.ts';
import type { Pattern, Term } from './syntax.ts';

/** A few milliseconds of native matching. */
const STEP_BUDGET = 4_000_000;
/** Compiling a RegExp cannot be interrupted either. */
const MAX_SOURCE_LENGTH = 8192;
const MAX_PROPERTIES = 24;

const ANCHORS = { start: '^', end: '$', wordBoundary: '\\b', notWordBoundary: '\\B', searchStart: undefined };

function mayBeEmpty(term: Term): boolean {
  if (term.kind === 'char' || term.kind === 'set') return false;
  if (term.kind === 'choice') return term.terms.some(mayBeEmpty);
  if (term.kind === 'look' || (term.kind === 'repeat' && term.min === 0)) return true;
  return subterms(term).every(mayBeEmpty);
}

/** The pattern in JavaScript's syntax, if it has one of the same meaning. */
function translate(root: Term): string | undefined {
  let groups = 0;
  let faithful = true;
  const refuse = (): string => {
    faithful = false;
    return '';
  };
  const spell = (term: Term): string => {
    switch (term.kind) {
      case 'char':
        return escapeCode(term.code);
      case 'set':
        return term.set.source;
      case 'anchor':
        return ANCHORS[term.anchor] ?? refuse();
      case 'sequence':
        return term.terms.map(spell).join('');
      case 'choice':
        return `(?:${term.terms.map(spell).join('|')})`;
      case 'capture':
        return term.group === ++groups ? `(${spell(term.body)})` : refuse();
      case 'look':
        // JavaScript matches a look-behind backwards, which shows in what it captures.
        if (term.behind && contains(term, 'capture')) return refuse();
        return `(?${term.behind ? '<' : ''}${term.negated ? '!' : '='}${term.branches.map(spell).join('|')})`;
      case 'repeat': {
        // JavaScript rejects an empty turn of a loop, and forgets captures at each turn. PCRE2 does neither.
        const { body, min, max, lazy } = term;
        const mayKeepOlderCapture = max > 1 && contains(body.kind === 'capture' ? body.body : body, 'capture');
        if (mayBeEmpty(body) || mayKeepOlderCapture) return refuse();
        return `(?:${spell(body)}){${min},${max === Infinity ? '' : max}}${lazy ? '?' : ''}`;
      }
      default:
        return refuse();
    }
  };
  const source = spell(root);
  return faithful ? source : undefined;
}

/** Upper bounds: the ways in which a term can match at one position, and the steps that finding them all takes. */
interface Cost {
  readonly ways: number;
  readonly steps: number;
}

function costOf(term: Term, length: number): Cost {
  const parts = subterms(term).map((part) => costOf(part, length));
  if (term.kind === 'repeat') {
    const turns = Math.min(term.max, length);
    const paths = parts[0].ways ** turns;
    return { ways: paths * (Math.max(0, turns - term.min) + 1), steps: paths * (turns + 1) * parts[0].steps };
  }
  if (term.kind === 'choice' || term.kind === 'look') {
    const sum = (measure: keyof Cost): number => parts.reduce((total, part) => total + part[measure], 0);
    return { ways: term.kind === 'look' ? 1 : sum('ways'), steps: sum('steps') };
  }
  const then = (a: Cost, b: Cost): Cost => ({ ways: a.ways * b.ways, steps: a.steps + a.ways * b.steps });
  return parts.reduce(then, { ways: 1, steps: 1 });
}

/** A final `.*` or the like cannot fail, so it runs once however much comes before it. */
function withoutSureEnding(root: Term): Term {
  const last = root.kind === 'sequence' ? root.terms.at(-1) : undefined;
  const isSure = last?.kind === 'repeat' && last.min === 0 && last.body.kind === 'set';
  return isSure ? { kind: 'sequence', terms: subterms(root).slice(0, -1) } : root;
}

function longestSafeSubject(root: Term): number {
  const searched = withoutSureEnding(root);
  const anchored = isAnchored(root);
  const worstSteps = (length: number): number => length + costOf(searched, length).steps * (anchored ? 1 : length + 1);
  let safe = -1;
  for (let length = 8; worstSteps(length) <= STEP_BUDGET; length *= 2) safe = length;
  return safe;
}

export interface NativeRegex {
  /** With the `g` flag, so a search starts at `lastIndex`. */
  readonly regExp: RegExp;
  readonly maxLength: number;
}

export function toNative({ root }: Pattern): NativeRegex | undefined {
  const source = translate(root);
  if (source === undefined || source.length > MAX_SOURCE_LENGTH) return undefined;
  if (source.split('\\p').length - 1 > MAX_PROPERTIES) return undefined;
  // V8 tries positions inside a surrogate pair, where a pattern that takes no character could match.
  const guard = mayBeEmpty(root) && !isAnchored(root) ? '(?:^|(?<=[^]))' : '';
  return { regExp: new RegExp(guard + source, 'gu'), maxLength: longestSafeSubject(root) };
}
