import type { Document } from 'bson';
import { decode } from '../driver/bson/index.ts';
import type { CommandLog, LoggedCommand } from './commands/diagnostics/command-log.ts';
import { encodeDocument } from './values/index.ts';

/** One command that has ended. */
export interface CommandRecord {
  /** Such as `find`, `insert` or `getMore`. */
  readonly name: string;
  readonly db: string;
  readonly collection: string | undefined;
  /** As it was sent, but without passwords, and abridged if it is over 4 KB. */
  readonly command: Document;
  readonly connectionId: number;
  /** Whether the reply said `ok: 1`, as it also does with a write error. */
  readonly ok: boolean;
  /** The code of the command's error, or else of its first write error. */
  readonly code: number | undefined;
  readonly durationMs: number;
  /** Such as `IXSCAN { a: 1 }` or `COLLSCAN`. */
  readonly planSummary: string | undefined;
  readonly keysExamined: number;
  readonly docsExamined: number;
}

/** A copy of the command log, with the oldest first. */
export interface CommandRecords extends ReadonlyArray<CommandRecord> {
  /** Empties the server's log. */
  clear(): void;
}

/**
 * Drivers send these by themselves, at times that no test controls. A failed login is worth seeing.
 * @internal
 */
export const isHousekeeping = ({ name, ok }: LoggedCommand): boolean =>
  name === 'hello' || name === 'endSessions' || (ok && (name === 'saslStart' || name === 'saslContinue'));

function recordOf(entry: LoggedCommand): CommandRecord {
  let command: Document | undefined;
  return {
    ...entry,
    get command() {
      return (command ??= decode(encodeDocument(entry.command)));
    },
  };
}

/** @internal */
export function recordsOf(log: CommandLog): CommandRecords {
  const records = log
    .all()
    .filter((entry) => !isHousekeeping(entry))
    .map(recordOf);
  // Not enumerable, so that the copy equals a plain array.
  return Object.defineProperty(records, 'clear', { value: () => log.clear() }) as unknown as CommandRecords;
}
