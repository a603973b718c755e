// The server's side of SCRAM (RFC 5802): a challenge, the client's proof, and our signature.
import * as scram from '../../../driver/wire/scram.ts';
import type { Catalog } from '../../storage/catalog.ts';
import { Code, fail } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import { credentialOf } from './credentials.ts';
import type { Credential } from './credentials.ts';
import { findEntry } from './directory.ts';
import { QualifiedName } from './names.ts';

const NONCE_BYTES = 24;
/** A header with no channel binding and perhaps an identity to act as, then the user and the nonce. */
const CLIENT_FIRST = /^([ny],(?:a=([^,]*))?,)(n=([^,]+),r=([^,]+)(?:,.*)?)$/s;

/** It never says why, so that it tells nothing about which users exist. */
export const refuseLogin = (): never => fail(Code.AuthenticationFailed, 'Authentication failed.');

export class ScramConversation {
  readonly user: QualifiedName;
  /** The user's document, as it was when the conversation began. */
  readonly entry: Doc;
  readonly challenge: string;
  /** The client has shown that it knows the password. */
  proven = false;
  private readonly credential: Credential;
  private readonly expectedAnswer: string;
  private readonly transcript: string;

  constructor(
    catalog: Catalog,
    db: string,
    private readonly mechanism: scram.ScramMechanism,
    clientFirst: string,
    /** Older clients expect one more, empty, round after the signature. */
    readonly skipsEmptyExchange: boolean,
  ) {
    const [, header, actingAs, bare, name, clientNonce] = CLIENT_FIRST.exec(clientFirst) ?? refuseLogin();
    if (actingAs !== undefined && actingAs !== name) refuseLogin();
    this.user = new QualifiedName('user', scram.unescapeScramName(name), db);
    this.entry = findEntry(catalog, this.user) ?? refuseLogin();
    this.credential = credentialOf(this.entry, mechanism) ?? refuseLogin();
    const nonce = clientNonce + scram.secureRandomBytes(NONCE_BYTES).toString('base64');
    this.challenge = `r=${nonce},s=${this.credential.salt},i=${this.credential.iterationCount}`;
    this.expectedAnswer = `c=${Buffer.from(header).toString('base64')},r=${nonce},`;
    this.transcript = `${bare},${this.challenge}`;
  }

  /** Checks the client's proof, and returns the server's last message. */
  verify(clientFinal: string): string {
    const proofAt = clientFinal.lastIndexOf(',p=');
    if (proofAt < 0 || !clientFinal.startsWith(this.expectedAnswer)) refuseLogin();
    const transcript = `${this.transcript},${clientFinal.slice(0, proofAt)}`;
    const proof = Buffer.from(clientFinal.slice(proofAt + ',p='.length), 'base64');
    if (!scram.isValidClientProof(this.mechanism, this.credential.storedKey, transcript, proof)) refuseLogin();
    this.proven = true;
    return `v=${scram.serverSignature(this.mechanism, this.credential.serverKey, transcript).toString('base64')}`;
  }
}
