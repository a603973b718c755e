import { MongoInvalidArgumentError } from './errors/errors.ts';

/** For options that no server sees, and that would therefore be ignored if misspelt. The message shows no value. */
export function refuseUnknown(options: object, known: readonly string[], owner: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (value != null && !known.includes(name)) throw new MongoInvalidArgumentError(`${owner} has no option ${name}`);
  }
}
