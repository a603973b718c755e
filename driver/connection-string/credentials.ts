import { MongoMissingCredentialsError, MongoParseError } from '../errors/errors.ts';
import type { AuthMechanism, UriOptions } from './option-table.ts';
import { conceal } from './secrets.ts';

/** Who logs in, and how. The password and the properties can be read, but are never printed. */
export interface MongoCredentials {
  readonly username?: string;
  readonly password?: string;
  /** The database that holds the user. */
  readonly source: string;
  readonly mechanism: AuthMechanism;
  readonly mechanismProperties: Readonly<Record<string, string>>;
}

export interface Login {
  username?: string;
  password?: string;
  database?: string;
}

const EXTERNAL = '$external';
const ALWAYS_EXTERNAL: AuthMechanism[] = ['GSSAPI', 'MONGODB-X509', 'MONGODB-AWS', 'MONGODB-OIDC'];
const WITHOUT_USERNAME: AuthMechanism[] = ['MONGODB-X509', 'MONGODB-AWS', 'MONGODB-OIDC'];
const WITHOUT_PASSWORD: AuthMechanism[] = ['MONGODB-X509', 'MONGODB-OIDC'];
const HOST_NAME_MODES = ['none', 'forward', 'forwardAndReverse', 'true', 'false'];

/** What is wrong with credentials by their own mechanism's rules, if anything. */
function mechanismFault({ mechanism, username, password, mechanismProperties }: MongoCredentials): string | false {
  const { CANONICALIZE_HOST_NAME = 'none', ENVIRONMENT, TOKEN_RESOURCE, AWS_SESSION_TOKEN } = mechanismProperties;
  switch (mechanism) {
    case 'GSSAPI':
      return !HOST_NAME_MODES.includes(String(CANONICALIZE_HOST_NAME)) && 'has an invalid CANONICALIZE_HOST_NAME';
    case 'MONGODB-AWS':
      return Boolean(username ?? AWS_SESSION_TOKEN) && !password && 'needs both a key id and a secret, or neither';
    case 'MONGODB-OIDC':
      if (ENVIRONMENT === 'azure' || ENVIRONMENT === 'gcp') return !TOKEN_RESOURCE && 'needs a TOKEN_RESOURCE';
      if (ENVIRONMENT === 'test') return username !== undefined && 'takes no user name in the test environment';
      return ENVIRONMENT !== 'k8s' && 'needs an ENVIRONMENT of azure, gcp, k8s or test';
    default:
      return false;
  }
}

/** `checkProperties` is false when the mechanism's properties were dropped with a warning. */
export function credentialsOf(login: Login, options: UriOptions, checkProperties = true): MongoCredentials | undefined {
  const { username, password, database } = login;
  if (username === undefined && !options.authMechanism) return undefined;
  const mechanism = options.authMechanism ?? 'DEFAULT';
  if (!username && !WITHOUT_USERNAME.includes(mechanism)) {
    throw new MongoMissingCredentialsError(`${mechanism} authentication needs a user name`);
  }
  if (password !== undefined && WITHOUT_PASSWORD.includes(mechanism)) {
    throw new MongoParseError(`${mechanism} takes no password`);
  }
  const isExternal = ALWAYS_EXTERNAL.includes(mechanism);
  const defaultSource = isExternal ? EXTERNAL : (database ?? (mechanism === 'PLAIN' ? EXTERNAL : 'admin'));
  const source = options.authSource ?? defaultSource;
  if (isExternal && source !== EXTERNAL) throw new MongoParseError(`${mechanism} needs the authSource ${EXTERNAL}`);
  const mechanismProperties = {
    ...(mechanism === 'GSSAPI' && { SERVICE_NAME: options.gssapiServiceName ?? 'mongodb' }),
    ...options.authMechanismProperties,
  };
  const credentials = { username, password, source, mechanism, mechanismProperties };
  const fault = checkProperties && mechanismFault(credentials);
  if (fault) throw new MongoParseError(`${mechanism} ${fault}`);
  return Object.freeze(conceal(credentials, ['password', 'mechanismProperties']));
}
