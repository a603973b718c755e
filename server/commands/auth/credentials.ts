import { deriveScramKeys, preparePassword, secureRandomBytes } from '../../../driver/wire/scram.ts';
import type { ScramMechanism } from '../../../driver/wire/scram.ts';
import { Code, Doc, fail, getNested, isNumeric, toNumber } from '../../values/index.ts';

const PROHIBITED_IN_PASSWORD = 50692;

const STRENGTHS: Readonly<Record<ScramMechanism, { iterationCount: number; saltBytes: number }>> = {
  'SCRAM-SHA-1': { iterationCount: 10_000, saltBytes: 16 },
  'SCRAM-SHA-256': { iterationCount: 15_000, saltBytes: 28 },
};

const SCRAM_MECHANISMS = Object.keys(STRENGTHS) as readonly ScramMechanism[];

export const isScramMechanism = (name: string): name is ScramMechanism => Object.hasOwn(STRENGTHS, name);

/** What the server keeps of a password, for one mechanism. */
export interface Credential {
  readonly iterationCount: number;
  /** In base64. */
  readonly salt: string;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

function prepare(mechanism: ScramMechanism, user: string, password: string, digest: boolean): string {
  if (!digest) {
    return mechanism === 'SCRAM-SHA-1'
      ? password
      : fail(Code.BadValue, 'Use of SCRAM-SHA-256 requires undigested passwords');
  }
  try {
    return preparePassword(mechanism, user, password);
  } catch {
    return fail(PROHIBITED_IN_PASSWORD, 'The password has a character that SASLprep prohibits');
  }
}

/** A user's `credentials` field. Without `digest`, the client has already digested the password. */
export function makeCredentials(user: string, password: string, mechanisms = SCRAM_MECHANISMS, digest = true): Doc {
  if (password === '') fail(Code.BadValue, 'Password cannot be empty');
  return Doc.fromEntries(
    SCRAM_MECHANISMS.filter((known) => mechanisms.includes(known)).map((mechanism) => {
      const { iterationCount, saltBytes } = STRENGTHS[mechanism];
      const salt = secureRandomBytes(saltBytes);
      const keys = deriveScramKeys(mechanism, prepare(mechanism, user, password, digest), salt, iterationCount);
      const [storedKey, serverKey] = [keys.storedKey.toString('base64'), keys.serverKey.toString('base64')];
      return [mechanism, Doc.of({ iterationCount, salt: salt.toString('base64'), storedKey, serverKey })];
    }),
  );
}

export function credentialOf(user: Doc, mechanism: ScramMechanism): Credential | undefined {
  const [count, salt, storedKey, serverKey] = ['iterationCount', 'salt', 'storedKey', 'serverKey'].map((name) =>
    getNested(user, ['credentials', mechanism, name]),
  );
  if (!isNumeric(count) || typeof salt !== 'string' || typeof storedKey !== 'string' || typeof serverKey !== 'string') {
    return undefined;
  }
  return {
    iterationCount: toNumber(count),
    salt,
    storedKey: Buffer.from(storedKey, 'base64'),
    serverKey: Buffer.from(serverKey, 'base64'),
  };
}

export function mechanismsOf(user: Doc): readonly string[] {
  const credentials = user.get('credentials');
  return credentials instanceof Doc ? credentials.keys : [];
}
