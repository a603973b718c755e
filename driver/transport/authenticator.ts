import { Binary, type Document } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import type { MongoCredentials } from '../connection-string/credentials.ts';
import { MongoCompatibilityError, MongoMissingCredentialsError, MongoRuntimeError } from '../errors/errors.ts';
import * as scram from '../wire/scram.ts';
import type { Connection } from './connection.ts';
import { declareApi } from './handshake.ts';

const SUPPORTED = ['DEFAULT', 'SCRAM-SHA-1', 'SCRAM-SHA-256', 'PLAIN', 'MONGODB-X509'];
/** Fewer would let a false server guess the password cheaply from our proof. */
const MIN_ITERATIONS = 4096;
/** The header of a conversation without channel binding. */
const GS2_HEADER = 'n,,';

const payloadOf = (text: string): Binary => new Binary(Buffer.from(text));
const textOf = (reply: Document): string => reply.payload.toString('utf8');

/** Logs a client's connections in. */
export class Authenticator {
  readonly #credentials: MongoCredentials;
  readonly #options: MongoOptions;
  /** Derivation is slow by design, and gives the same keys for every connection. */
  readonly #keys = new Map<string, scram.ScramKeys>();

  /** Throws for credentials that no server could accept from this driver. */
  constructor(credentials: MongoCredentials, options: MongoOptions) {
    const { mechanism, password } = credentials;
    if (!SUPPORTED.includes(mechanism)) {
      throw new MongoCompatibilityError(`The ${mechanism} authentication mechanism is not supported`);
    }
    if (mechanism !== 'MONGODB-X509' && !password) throw new MongoMissingCredentialsError('A password is needed');
    this.#credentials = credentials;
    this.#options = options;
  }

  /** What the handshake must ask so that a mechanism can be chosen. */
  get handshakeFields(): Document | undefined {
    const { mechanism, source, username } = this.#credentials;
    return mechanism === 'DEFAULT' ? { saslSupportedMechs: `${source}.${username}` } : undefined;
  }

  async logIn(connection: Connection, hello: Document): Promise<void> {
    if (hello.arbiterOnly) return;
    const { mechanism, username, password } = this.#credentials;
    if (mechanism === 'MONGODB-X509') {
      await this.#run(connection, { authenticate: 1, mechanism, user: username });
    } else if (mechanism === 'PLAIN') {
      await this.#run(connection, { saslStart: 1, mechanism, payload: payloadOf(`\0${username}\0${password}`) });
    } else if (mechanism === 'DEFAULT') {
      await this.#scram(
        connection,
        hello.saslSupportedMechs?.includes('SCRAM-SHA-256') ? 'SCRAM-SHA-256' : 'SCRAM-SHA-1',
      );
    } else {
      await this.#scram(connection, mechanism as scram.ScramMechanism);
    }
  }

  #run(connection: Connection, command: Document): Promise<Document> {
    return connection.command(declareApi({ ...command, $db: this.#credentials.source }, this.#options));
  }

  async #scram(connection: Connection, mechanism: scram.ScramMechanism): Promise<void> {
    const nonce = scram.secureRandomBytes(24).toString('base64');
    const opening = `n=${scram.escapeScramName(this.#credentials.username!)},r=${nonce}`;
    const challenge = await this.#run(connection, {
      saslStart: 1,
      mechanism,
      payload: payloadOf(GS2_HEADER + opening),
      options: { skipEmptyExchange: true },
    });
    const proceed = (text: string): Promise<Document> =>
      this.#run(connection, { saslContinue: 1, conversationId: challenge.conversationId, payload: payloadOf(text) });

    const attributes = scram.parseScramAttributes(textOf(challenge));
    if (!attributes.get('r')?.startsWith(nonce)) throw new MongoRuntimeError('The server returned an invalid nonce');
    const keys = this.#keysFor(mechanism, attributes.get('s') ?? '', Number(attributes.get('i')));
    const answer = `c=${btoa(GS2_HEADER)},r=${attributes.get('r')}`;
    const transcript = `${opening},${textOf(challenge)},${answer}`;
    const verdict = await proceed(`${answer},p=${scram.clientProof(mechanism, keys, transcript).toString('base64')}`);

    const signature = Buffer.from(scram.parseScramAttributes(textOf(verdict)).get('v') ?? '', 'base64');
    if (!scram.sameSecret(signature, scram.serverSignature(mechanism, keys.serverKey, transcript))) {
      throw new MongoRuntimeError('The server returned an invalid signature');
    }
    if (!verdict.done && !(await proceed('')).done) throw new MongoRuntimeError('The server did not finish the login');
  }

  #keysFor(mechanism: scram.ScramMechanism, salt: string, iterations: number): scram.ScramKeys {
    if (!(iterations >= MIN_ITERATIONS)) throw new MongoRuntimeError('The server returned an invalid iteration count');
    const name = `${mechanism} ${salt} ${iterations}`;
    if (!this.#keys.has(name)) {
      const password = scram.preparePassword(mechanism, this.#credentials.username!, this.#credentials.password!);
      this.#keys.set(name, scram.deriveScramKeys(mechanism, password, Buffer.from(salt, 'base64'), iterations));
    }
    return this.#keys.get(name)!;
  }
}
