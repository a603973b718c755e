import type { Regex } from '../../values/index.ts';

/** An anchor, then characters that stand for themselves. */
const ANCHORED_LITERAL = /^(\^|\\A)((?:[^\\^$.[\]|()?*+{}]|\\[^\p{L}\p{N}])*)/u;
/** A quantifier that allows none, or something invisible that may come before one. */
const MAY_DROP_LAST = /^(?:[?*{]|\(\?#|\\[QE])/;

/** What every match begins with. */
export function literalPrefix({ pattern, options }: Regex): string {
  const found = ANCHORED_LITERAL.exec(pattern);
  if (found === null || /[ix]/.test(options) || (options.includes('m') && found[1] === '^')) return '';
  const rest = pattern.slice(found[0].length);
  if (rest.includes('|')) return '';
  const characters = [...found[2].replace(/\\(.)/gsu, '$1')];
  if (MAY_DROP_LAST.test(rest)) characters.pop();
  return characters.join('');
}

const LAST_BEFORE_SURROGATES = 0xd7ff;
const FIRST_AFTER_SURROGATES = 0xe000;
const LAST_CODE_POINT = 0x10ffff;

/** The first string after all that begin with the prefix, if there is one. */
export function afterPrefix(prefix: string): string | undefined {
  const characters = [...prefix];
  const last = characters.pop()?.codePointAt(0);
  if (last === undefined || last === LAST_CODE_POINT) return undefined;
  return (
    characters.join('') + String.fromCodePoint(last === LAST_BEFORE_SURROGATES ? FIRST_AFTER_SURROGATES : last + 1)
  );
}
