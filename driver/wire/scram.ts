// The arithmetic of SCRAM (RFC 5802), which both ends of a conversation need.
import type * as Crypto from 'node:crypto';
import { load } from './load.ts';

export type ScramMechanism = 'SCRAM-SHA-1' | 'SCRAM-SHA-256';

/** What a password yields. A server keeps `storedKey` and `serverKey`; only a client has `clientKey`. */
export interface ScramKeys {
  clientKey: Buffer;
  storedKey: Buffer;
  serverKey: Buffer;
}

const DIGESTS = {
  'SCRAM-SHA-1': { algorithm: 'sha1', length: 20 },
  'SCRAM-SHA-256': { algorithm: 'sha256', length: 32 },
};

let cryptoModule: typeof Crypto | undefined;
const crypto = (): typeof Crypto => (cryptoModule ??= load<typeof Crypto>('node:crypto'));

const hash = (mechanism: ScramMechanism, bytes: Uint8Array): Buffer =>
  crypto().createHash(DIGESTS[mechanism].algorithm).update(bytes).digest();

const hmac = (mechanism: ScramMechanism, key: Uint8Array, text: string): Buffer =>
  crypto().createHmac(DIGESTS[mechanism].algorithm, key).update(text).digest();

const xor = (a: Uint8Array, b: Uint8Array): Buffer => Buffer.from(a.map((byte, i) => byte ^ b[i]));

/** Normalises a password by RFC 4013. Throws for a prohibited character. */
function saslPrep(text: string): string {
  // Printable ASCII is its own normal form, and spares loading the tables.
  return /^[\x20-\x7e]*$/.test(text) ? text : load<(text: string) => string>('@mongodb-js/saslprep')(text);
}

/** The text that MongoDB feeds to key derivation: a digest with the user's name for SHA-1, SASLprep for SHA-256. */
export function preparePassword(mechanism: ScramMechanism, username: string, password: string): string {
  if (mechanism === 'SCRAM-SHA-256') return saslPrep(password);
  return crypto().createHash('md5').update(`${username}:mongo:${password}`).digest('hex');
}

export function deriveScramKeys(
  mechanism: ScramMechanism,
  preparedPassword: string,
  salt: Uint8Array,
  iterations: number,
): ScramKeys {
  const { algorithm, length } = DIGESTS[mechanism];
  const salted = crypto().pbkdf2Sync(preparedPassword, salt, iterations, length, algorithm);
  const clientKey = hmac(mechanism, salted, 'Client Key');
  return { clientKey, storedKey: hash(mechanism, clientKey), serverKey: hmac(mechanism, salted, 'Server Key') };
}

/** `authMessage` is the client's bare first message, the server's first, and the client's last up to its proof. */
export function clientProof(mechanism: ScramMechanism, keys: ScramKeys, authMessage: string): Buffer {
  return xor(keys.clientKey, hmac(mechanism, keys.storedKey, authMessage));
}

export function isValidClientProof(
  mechanism: ScramMechanism,
  storedKey: Uint8Array,
  authMessage: string,
  proof: Uint8Array,
): boolean {
  if (proof.length !== storedKey.length) return false;
  return sameSecret(hash(mechanism, xor(proof, hmac(mechanism, storedKey, authMessage))), storedKey);
}

export function serverSignature(mechanism: ScramMechanism, serverKey: Uint8Array, authMessage: string): Buffer {
  return hmac(mechanism, serverKey, authMessage);
}

/** Compares in a time that does not tell where two secrets differ. */
export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && crypto().timingSafeEqual(a, b);
}

/** Bytes for a nonce or a salt. */
export function secureRandomBytes(length: number): Buffer {
  return crypto().randomBytes(length);
}

/** The `name=value` attributes of a SCRAM message. */
export function parseScramAttributes(message: string): Map<string, string> {
  const attributes = message.split(',').filter((part) => part[1] === '=');
  return new Map(attributes.map((part) => [part[0], part.slice(2)]));
}

export const escapeScramName = (name: string): string => name.replaceAll('=', '=3D').replaceAll(',', '=2C');
export const unescapeScramName = (name: string): string => name.replaceAll('=2C', ',').replaceAll('=3D', '=');
