import type { CharSet } from './char-set.ts';

export type Anchor = 'start' | 'end' | 'searchStart' | 'wordBoundary' | 'notWordBoundary';
export type Verb = 'accept' | 'commit' | 'prune' | 'skip';

export interface Look {
  readonly kind: 'look';
  readonly behind: boolean;
  readonly negated: boolean;
  /** Kept apart, since each branch of a look-behind has a length of its own. */
  readonly branches: readonly Term[];
}

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Term;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

/** The numbers of the groups that a reference means: several if they share a name. Filled in when parsing ends. */
export type GroupNumbers = readonly number[];

export type Condition =
  | Look
  | { readonly kind: 'captured'; readonly groups: GroupNumbers }
  /** Inside a call of one of the groups, or of any if none is given. */
  | { readonly kind: 'called'; readonly groups: GroupNumbers };

/** A parsed pattern. Flags are gone: case, `.`, `^`, `$` and `\R` are spelled out with sets and look-arounds. */
export type Term =
  | Look
  | Repeat
  | { readonly kind: 'char'; readonly code: number }
  | { readonly kind: 'set'; readonly set: CharSet }
  | { readonly kind: 'sequence' | 'choice'; readonly terms: readonly Term[] }
  | { readonly kind: 'capture'; readonly group: number; readonly body: Term }
  | { readonly kind: 'atomic'; readonly body: Term }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'backReference'; readonly groups: GroupNumbers; readonly caseless: boolean }
  | { readonly kind: 'call'; readonly groups: GroupNumbers }
  | { readonly kind: 'conditional'; readonly condition: Condition; readonly yes: Term; readonly no: Term }
  | { readonly kind: 'verb'; readonly verb: Verb }
  | { readonly kind: 'keep' | 'grapheme' };

export interface Pattern {
  readonly root: Term;
  /** The first group of each number. Number 0 is the root. */
  readonly groups: readonly Term[];
}

export const EMPTY: Term = { kind: 'sequence', terms: [] };
export const NEVER: Look = { kind: 'look', behind: false, negated: true, branches: [EMPTY] };

export const char = (code: number): Term => ({ kind: 'char', code });
export const anchor = (name: Anchor): Term => ({ kind: 'anchor', anchor: name });
export const sequence = (terms: readonly Term[]): Term => (terms.length === 1 ? terms[0] : { kind: 'sequence', terms });
export const choice = (terms: readonly Term[]): Term => (terms.length === 1 ? terms[0] : { kind: 'choice', terms });
export const ahead = (...branches: Term[]): Look => ({ kind: 'look', behind: false, negated: false, branches });
export const behind = (...branches: Term[]): Look => ({ ...ahead(...branches), behind: true });
export const not = (look: Look): Look => ({ ...look, negated: true });

export function subterms(term: Term): readonly Term[] {
  if (term.kind === 'look') return term.branches;
  if (term.kind === 'conditional') {
    return term.condition.kind === 'look' ? [term.condition, term.yes, term.no] : [term.yes, term.no];
  }
  if ('terms' in term) return term.terms;
  return 'body' in term ? [term.body] : [];
}

export function contains(term: Term, ...kinds: Term['kind'][]): boolean {
  return kinds.includes(term.kind) || subterms(term).some((inner) => contains(inner, ...kinds));
}
