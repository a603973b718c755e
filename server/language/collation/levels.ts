/*
 * Unicode collation compares in levels: base letters, then accents, then case and other variants, then
 * the punctuation that `shifted` set aside, then code points. `Intl.Collator` has switches for only some
 * of the combinations that MongoDB offers. The rest are built here as a chain of collators, in which each
 * breaks the ties of the one before. Such a chain is always a consistent order, which indexes rely on.
 */
import { compareStrings, notImplemented } from '../../values/index.ts';
import type { CollationLocale } from './locales.ts';

/** In the order that MongoDB lists them. */
export interface CollationOptions {
  readonly caseLevel: boolean;
  readonly caseFirst: 'upper' | 'lower' | 'off';
  readonly strength: number;
  readonly numericOrdering: boolean;
  readonly alternate: 'non-ignorable' | 'shifted';
  readonly maxVariable: 'punct' | 'space';
  readonly normalization: boolean;
  readonly backwards: boolean;
}

type Comparison = (a: string, b: string) => number;

/** The one locale in which `Intl` compares accents from the end. */
const BACKWARDS_TAG = 'fr-CA';
const UNTAILORED_TAG = 'en';

/** Has no weight at any level, but keeps its neighbours from joining or changing places. */
const SEPARATOR = '\u034f';
/** MongoDB sets the no-break space aside only with the punctuation. */
const SPACES = /(?!\u00a0)\p{White_Space}\p{Mn}*/gu;
const MARK = /\p{M}/u;
const BEFORE_MARK = /(.)(?=(\p{M}))/gu;

const withoutSpaces = (text: string): string => text.replace(SPACES, SEPARATOR);

/** `Intl` always normalizes. This pins the combining marks that normalizing would reorder. */
function withMarksPinned(text: string): string {
  if (!MARK.test(text)) return text;
  return text.replace(BEFORE_MARK, (_match, first: string, mark: string) => {
    const inOrder = (first + mark).normalize('NFD') === first.normalize('NFD') + mark.normalize('NFD');
    return inOrder ? first : first + SEPARATOR;
  });
}

function comparing(prepare: (text: string) => string, compare: Comparison): Comparison {
  return (a, b) => compare(prepare(a), prepare(b));
}

function chain(levels: readonly Comparison[]): Comparison {
  return levels.reduce((first, next) => (a, b) => first(a, b) || next(a, b));
}

function intlOptions({ variant }: CollationLocale, options: CollationOptions): Intl.CollatorOptions {
  return {
    ...(variant === 'search' ? { usage: 'search' } : { collation: variant as Intl.CollatorOptions['collation'] }),
    numeric: options.numericOrdering,
    caseFirst: options.caseFirst === 'off' ? 'false' : options.caseFirst,
    ignorePunctuation: options.alternate === 'shifted' && options.maxVariable === 'punct',
  };
}

/** Refuses what this build of Node.js would silently replace with another order. */
function checkAvailable(locale: CollationLocale, wanted: Intl.CollatorOptions): void {
  if (wanted.collation === undefined && !locale.shifted) return;
  const resolved = new Intl.Collator(locale.tag, wanted).resolvedOptions();
  const feature = `the collation locale '${locale.name}'`;
  if (resolved.collation !== (wanted.collation ?? 'default')) notImplemented(`${feature} on this version of Node.js`);
  if (resolved.ignorePunctuation !== wanted.ignorePunctuation) {
    notImplemented(`${feature} with another 'alternate' or 'maxVariable' on this version of Node.js`);
  }
}

function firstThreeLevels(locale: CollationLocale, options: CollationOptions): Comparison {
  const { strength, caseLevel, backwards } = options;
  const shared = intlOptions(locale, options);
  const tag = locale.tag === BACKWARDS_TAG && !backwards ? 'fr' : locale.tag;
  const upTo = (sensitivity: Intl.CollatorOptions['sensitivity']): Comparison =>
    new Intl.Collator(tag, { ...shared, sensitivity }).compare;
  const levels: Comparison[] = [];
  if (backwards && !locale.backwards) {
    const { numeric, ignorePunctuation } = shared;
    const accents = new Intl.Collator(BACKWARDS_TAG, { numeric, ignorePunctuation, sensitivity: 'accent' });
    levels.push(upTo('base'), accents.compare);
  }
  if (strength === 1 && !caseLevel) levels.push(upTo('base'));
  if (strength === 2 || (strength > 2 && caseLevel)) levels.push(upTo('accent'));
  if (caseLevel) levels.push(upTo('case'));
  if (strength > 2) levels.push(upTo('variant'));
  return chain(levels);
}

function allLevels(locale: CollationLocale, options: CollationOptions): Comparison {
  const shifted = options.alternate === 'shifted';
  const first = firstThreeLevels(locale, options);
  const levels = [shifted && options.maxVariable === 'space' ? comparing(withoutSpaces, first) : first];
  if (options.strength > 3) {
    const untailored = (sensitivity: Intl.CollatorOptions['sensitivity']): Comparison =>
      new Intl.Collator(UNTAILORED_TAG, { numeric: options.numericOrdering, sensitivity }).compare;
    // Only spaces and punctuation still differ, and they sort below every letter.
    if (shifted) levels.push(untailored('base'));
    // Japanese tells hiragana from katakana at the fourth level only.
    if (locale.tag === 'ja') levels.push(comparing((text) => text.normalize('NFKC'), untailored('variant')));
  }
  if (options.strength > 4) levels.push(comparing((text) => text.normalize('NFD'), compareStrings));
  return options.normalization ? chain(levels) : comparing(withMarksPinned, chain(levels));
}

/** The collators are made at the first comparison, since the first use of `Intl` is slow. */
export function createComparison(locale: CollationLocale, options: CollationOptions): Comparison {
  checkAvailable(locale, intlOptions(locale, options));
  let compare: Comparison | undefined;
  return (a, b) => (compare ??= allLevels(locale, options))(a, b);
}
