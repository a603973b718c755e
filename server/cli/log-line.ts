import type { LoggedCommand } from '../commands/diagnostics/command-log.ts';
import { codeName } from '../values/codes.ts';
import { Doc, formatValue } from '../values/index.ts';

const MAX_COMMAND_LENGTH = 1000;
/** Drivers add these to every command. */
const BOOKKEEPING = ['$db', '$clusterTime', '$readPreference', 'lsid', 'txnNumber'];

/** One line of `--log`. The entry has no passwords. */
export function logLine(entry: LoggedCommand, time: Date): string {
  const { db, command, code, durationMs, planSummary, keysExamined, docsExamined } = entry;
  const shown = Doc.fromEntries(command.entries().filter(([name]) => !BOOKKEEPING.includes(name)));
  const parts = [
    time.toISOString(),
    `${durationMs.toFixed(1)}ms`,
    db,
    formatValue(shown, MAX_COMMAND_LENGTH),
    code === undefined ? 'ok' : `${codeName(code)} (${code})`,
    planSummary === undefined ? [] : [planSummary, `keys=${keysExamined}`, `docs=${docsExamined}`],
  ];
  // A client's text must not start a line of its own, or steer the terminal.
  return parts
    .flat()
    .join(' ')
    .replace(/\p{Cc}/gu, '?');
}
