import { RegexError } from './errors.ts';

export { RegexError };

/** Offsets count UTF-16 units. `captures` has one entry for each group, `undefined` if it took no part. */
export interface RegexMatch {
  readonly index: number;
  readonly end: number;
  readonly captures: readonly (string | undefined)[];
}

export interface CompiledRegex {
  test(text: string): boolean;
  /** The first match that starts at or after `from`. */
  exec(text: string, from: number): RegexMatch | undefined;
}

export function compileRegex(pattern: string, options: string): CompiledRegex {
  const unknown = /[^imsux]/.exec(options);
  if (unknown) throw new RegexError('option', `invalid flag in regex options: ${unknown[0]}`);
  let native: RegExp;
  try {
    native = new RegExp(pattern, `g${[...'ims'].filter((flag) => options.includes(flag)).join('')}`);
  } catch (error) {
    throw new RegexError('pattern', `Regular expression is invalid: ${(error as Error).message}`);
  }
  const exec = (text: string, from: number): RegexMatch | undefined => {
    native.lastIndex = from;
    const found = native.exec(text);
    return found ? { index: found.index, end: native.lastIndex, captures: found.slice(1) } : undefined;
  };
  return { exec, test: (text) => exec(text, 0) !== undefined };
}
