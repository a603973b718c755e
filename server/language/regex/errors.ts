import { ServerError } from '../../values/index.ts';

/** The codes that a filter gives. */
const CODES = { pattern: 51091, option: 51108, limit: 51156 } as const;

/** A bad pattern or option when compiling, or a match that ran out of steps. Callers with codes of their own catch it. */
export class RegexError extends ServerError {
  constructor(
    readonly problem: keyof typeof CODES,
    message: string,
  ) {
    super(CODES[problem], message);
  }
}

export function invalid(reason: string): never {
  throw new RegexError('pattern', `Regular expression is invalid: ${reason}`);
}
