import type { Document } from 'bson';
import type { MongoError } from '../errors/errors.ts';
import type { Peer } from '../transport/connection.ts';
import type { DocumentSequence } from '../wire/index.ts';

/** What kind of command an operation is. The executor does the rest from these. */
export interface Traits {
  /** Which of `retryReads` and `retryWrites` governs it. A user's own command may be either, and needs both. */
  access: 'read' | 'write' | 'unknown';
  /** Whether it can be sent again after a failure that leaves its outcome unknown. */
  retryable?: boolean;
  /** Whether the read preference chooses its server. Otherwise it goes to the primary. */
  followsPreference?: boolean;
  takesReadConcern?: boolean;
  takesWriteConcern?: boolean;
  continuesCursor?: boolean;
  endsTransaction?: boolean;
  /** Whether it is about sessions, and so runs in none and holds nothing of the user's. */
  isSessionless?: boolean;
}

export const READ: Traits = { access: 'read', retryable: true, followsPreference: true, takesReadConcern: true };
export const LISTING: Traits = { access: 'read', retryable: true };
export const WRITE: Traits = { access: 'write', takesWriteConcern: true };
export const RETRYABLE_WRITE: Traits = { ...WRITE, retryable: true };
/** An aggregation that ends in `$out` or `$merge`. */
export const WRITING_READ: Traits = { ...WRITE, followsPreference: true, takesReadConcern: true };
export const USER_COMMAND: Traits = { access: 'unknown', followsPreference: true };
export const END_SESSIONS: Traits = { ...USER_COMMAND, isSessionless: true };
export const SEARCH_INDEX_COMMAND: Traits = { access: 'write' };
export const CURSOR_COMMAND: Traits = { access: 'read', continuesCursor: true };
export const END_TRANSACTION: Traits = { access: 'write', retryable: true, endsTransaction: true };

export interface Payload {
  command: Document;
  sequences?: readonly DocumentSequence<Uint8Array>[];
  /** Whether it may change many documents with one statement, which the server cannot do exactly once. */
  isMulti?: boolean;
}

/** A command that can be made only once the server's limits, and the last attempt's fate, are known. */
export class LateCommand {
  constructor(
    readonly name: string,
    readonly build: (peer: Peer, lastError?: MongoError) => Payload,
  ) {}
}

export type CommandSource = Document | LateCommand;
