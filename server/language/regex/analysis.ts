// What can be known about a pattern's matches without running it.
import { invalid } from './errors.ts';
import { EMPTY } from './syntax.ts';
import type { Pattern, Term } from './syntax.ts';

const MAX_LOOK_BEHIND = 65535;
const MAX_MEASURING_DEPTH = 1000;

/** The terms that every match goes through, in order, with plain groups opened up. */
export function spine(term: Term): Term[] {
  if (term.kind === 'sequence') return term.terms.flatMap(spine);
  return term.kind === 'capture' ? spine(term.body) : [term];
}

/** Whether a match can start only at the start of the subject. */
export function isAnchored(term: Term): boolean {
  const [first] = spine(term);
  if (first?.kind === 'choice') return first.terms.every(isAnchored);
  return first?.kind === 'anchor' && first.anchor === 'start';
}

/** The text of the literal characters that the terms begin with. */
export function leadingText(terms: readonly Term[]): string {
  let text = '';
  for (const term of terms) {
    if (term.kind !== 'char') break;
    text += String.fromCodePoint(term.code);
  }
  return text;
}

/** The longest run of literal characters that every match has. */
export function requiredText(root: Term): string {
  let longest = '';
  let run = '';
  for (const term of spine(root)) {
    run = term.kind === 'char' ? run + String.fromCodePoint(term.code) : '';
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

/** Gives a function for the number of characters in a branch of a look-behind, which must not vary. */
export function lookBehindMeasure({ groups }: Pattern): (branch: Term) => number {
  const groupLengths = new Map<number, number>();
  const common = (lengths: number[]): number => (lengths.every((length) => length === lengths[0]) ? lengths[0] : NaN);

  function measure(term: Term, depth: number): number {
    if (depth > MAX_MEASURING_DEPTH) invalid('lookbehind is too complicated');
    const inner = (part: Term): number => measure(part, depth + 1);
    switch (term.kind) {
      case 'char':
      case 'set':
        return 1;
      case 'sequence':
        return term.terms.reduce((sum, part) => sum + inner(part), 0);
      case 'choice':
        return common(term.terms.map(inner));
      case 'conditional':
        return common((term.no === EMPTY ? [term.yes] : [term.yes, term.no]).map(inner));
      case 'capture':
      case 'atomic':
        return inner(term.body);
      case 'repeat':
        if (term.max === 0 || (term.body.kind === 'look' && !term.body.behind)) return 0;
        return term.min === term.max ? term.min * inner(term.body) : NaN;
      case 'call':
      case 'backReference': {
        const [group] = term.groups;
        if (!groupLengths.has(group)) {
          // A group that leads back to itself finds this.
          groupLengths.set(group, NaN);
          groupLengths.set(group, inner(groups[group]));
        }
        return term.groups.length === 1 ? groupLengths.get(group)! : NaN;
      }
      case 'grapheme':
        return NaN;
      default:
        return 0;
    }
  }

  return (branch) => {
    const length = measure(branch, 0);
    if (Number.isNaN(length)) invalid('lookbehind assertion is not fixed length');
    return length <= MAX_LOOK_BEHIND ? length : invalid('lookbehind assertion is too long');
  };
}
