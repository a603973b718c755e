/*
 * Regular expressions as MongoDB has them: PCRE2 in UTF mode. A pattern is parsed here, never by
 * JavaScript, whose dialect differs in many quiet ways. It then runs as a native RegExp where that means
 * the same and is sure to be quick (native.ts), and otherwise on a matcher that counts its steps (machine.ts).
 */
import { leadingText, spine } from './analysis.ts';
import { RegexError, invalid } from './errors.ts';
import type { Progress } from './machine.ts';
import { toNative } from './native.ts';
import { parsePattern } from './parse.ts';
import { BacktrackingSearch } from './search.ts';
import type { RegexMatch } from './search.ts';
import { contains } from './syntax.ts';

export { RegexError };
export type { Progress, RegexMatch };

const MAX_PATTERN_BYTES = 16384;
const MAX_CACHED_PATTERNS = 256;

/** Both functions throw a RegexError when a match takes too many steps. */
export interface CompiledRegex {
  readonly test: (text: string, progress?: Progress) => boolean;
  /** The first match that starts at or after `from`. */
  readonly exec: (text: string, from: number, progress?: Progress) => RegexMatch | undefined;
}

function compile(source: string, options: string): CompiledRegex {
  if (Buffer.byteLength(source) > MAX_PATTERN_BYTES) invalid('pattern string is longer than the limit');
  const pattern = parsePattern(source, options);
  const search = new BacktrackingSearch(pattern);
  const native = toNative(pattern);
  const maxLength = native?.maxLength ?? -1;
  return {
    test(text, progress) {
      progress?.count();
      if (text.length > maxLength) return search.test(text, 0, progress);
      const { regExp } = native!;
      regExp.lastIndex = 0;
      return regExp.test(text);
    },
    exec(text, from, progress) {
      progress?.count();
      if (text.length > maxLength) return search.exec(text, from, progress);
      const { regExp } = native!;
      regExp.lastIndex = from;
      const found = regExp.exec(text);
      return found === null ? undefined : { index: found.index, end: regExp.lastIndex, captures: found.slice(1) };
    },
  };
}

const cache = new Map<string, CompiledRegex>();

/** Throws a RegexError for a bad option or pattern. */
export function compileRegex(pattern: string, options: string): CompiledRegex {
  const unknown = /[^imsux]/.exec(options);
  if (unknown) throw new RegexError('option', `invalid flag in regex options: ${unknown[0]}`);
  const key = `${options}/${pattern}`;
  let compiled = cache.get(key);
  if (compiled === undefined) {
    compiled = compile(pattern, options);
    if (cache.size >= MAX_CACHED_PATTERNS) cache.clear();
    cache.set(key, compiled);
  }
  return compiled;
}

export interface LiteralPrefix {
  /** Every matching string starts with this. It may be empty. */
  readonly prefix: string;
  /** Whether every string that starts with it matches. */
  readonly exact: boolean;
}

/** For index bounds: `/^abc/` gives `abc`, and a pattern that is not anchored gives nothing. */
export function literalPrefix(pattern: string, options: string): LiteralPrefix {
  const { root } = parsePattern(pattern, options);
  const [first, ...rest] = spine(root);
  if (first?.kind !== 'anchor' || first.anchor !== 'start') return { prefix: '', exact: false };
  const prefix = leadingText(rest);
  const canBeEmpty = rest.slice([...prefix].length).every((term) => term.kind === 'repeat' && term.min === 0);
  return { prefix, exact: canBeEmpty && !contains(root, 'verb') };
}
