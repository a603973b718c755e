import { Doc, bsonSize, formatValue, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { redactCommand } from '../auth/redact.ts';
import { Ring } from './ring.ts';

const MAX_ENTRIES = 1000;
const MAX_COMMAND_BYTES = 4096;
const MAX_FIELD_BYTES = 1024;

/** One command that has ended. */
export interface LoggedCommand {
  readonly name: string;
  readonly db: string;
  readonly collection: string | undefined;
  /** Without secrets, and abridged if it is large. */
  readonly command: Doc;
  readonly connectionId: number;
  /** The reply's `ok`, which a write error leaves true. */
  readonly ok: boolean;
  /** The code of the command's error, or else of its first write error. */
  readonly code: number | undefined;
  readonly durationMs: number;
  /** Such as `IXSCAN { a: 1 }` or `COLLSCAN`. */
  readonly planSummary: string | undefined;
  readonly keysExamined: number;
  readonly docsExamined: number;
}

const fits = (value: Value, bytes: number): boolean => bsonSize(value, bytes) <= bytes;

/** Copied, since a slice would keep the whole string alive. */
export const startOfText = (text: string): string =>
  text.length <= MAX_FIELD_BYTES ? text : Buffer.from(text.slice(0, MAX_FIELD_BYTES)).toString();

const excerpt = (value: Value): Doc => Doc.of({ $truncated: Buffer.from(startOfText(formatValue(value))).toString() });

function abridge(value: Value): Value {
  if (fits(value, MAX_FIELD_BYTES)) return value;
  if (!isArray(value)) return excerpt(value);
  let room = MAX_FIELD_BYTES;
  const kept = value.findIndex((item) => (room -= bsonSize(item, room) + 8) < 0);
  return [...value.slice(0, kept), Doc.of({ $truncated: `${value.length - kept} more` })];
}

/** A command as it may be kept or shown: without secrets, and in a few kilobytes at most. */
export function shownCommand(request: Doc): Doc {
  const command = redactCommand(request);
  if (fits(command, MAX_COMMAND_BYTES)) return command;
  const abridged = Doc.fromEntries(command.entries().map(([name, value]) => [name, abridge(value)]));
  return fits(abridged, MAX_COMMAND_BYTES) ? abridged : excerpt(abridged);
}

/** The latest commands. */
export class CommandLog extends Ring<LoggedCommand> {
  /** Each is given every entry, before the reply is sent. It must not throw. */
  readonly listeners = new Set<(entry: LoggedCommand) => void>();

  constructor() {
    super(MAX_ENTRIES);
  }

  override add(entry: LoggedCommand): void {
    super.add(entry);
    if (this.listeners.size > 0) for (const listener of this.listeners) listener(entry);
  }
}
