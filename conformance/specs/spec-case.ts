/** One test of a specification. It passes if `run` returns, and is skipped if that throws a `Skip`. */
export interface SpecCase {
  description: string;
  run(): unknown;
}

/** A test that is not run. The message is the reason. */
export class Skip extends Error {}

/** A test that asks for another version, topology or set-up than the server has. */
export class NotApplicable extends Skip {}

/** The tests write an absent value as null. */
export const orNull = <T>(value: T | undefined): T | null => value ?? null;

/** The default limit leaves room for one heartbeat of ten seconds. */
export async function waitUntil(what: string, isDone: () => boolean, limitMS = 15_000): Promise<void> {
  const giveUpAt = Date.now() + limitMS;
  while (!isDone()) {
    if (Date.now() > giveUpAt) throw new Error(`Gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}
