export const REDACTED = '****';

/** The options whose values must never be printed. */
export const SECRET_OPTIONS = ['proxyPassword', 'tlsCertificateKeyFilePassword', 'authMechanismProperties'];

/** Keeps fields readable by name, but out of sight of `console.log`, `JSON.stringify` and spreading. */
export function conceal<T extends object>(holder: T, fields: readonly string[]): T {
  for (const field of fields) {
    const value = (holder as Record<string, unknown>)[field];
    if (value !== undefined) Object.defineProperty(holder, field, { get: () => value, enumerable: false });
  }
  return holder;
}
