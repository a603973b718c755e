import type { Clock } from '../../storage/clock.ts';
import { Ring } from './ring.ts';

/** As many as MongoDB keeps for `getLog`. */
const MAX_LINES = 1024;

/** What can be logged, with the severity, component and id by which log readers know it. */
export const LOG_EVENTS = {
  starting: { s: 'I', c: 'CONTROL', id: 4615611, msg: 'Mongolet starting' },
  listening: { s: 'I', c: 'NETWORK', id: 23016, msg: 'Waiting for connections' },
  exposed: { s: 'W', c: 'CONTROL', id: 22120, msg: 'The server can be reached from other machines' },
  connected: { s: 'I', c: 'NETWORK', id: 22943, msg: 'Connection accepted' },
  disconnected: { s: 'I', c: 'NETWORK', id: 22944, msg: 'Connection ended' },
  slow: { s: 'I', c: 'COMMAND', id: 51803, msg: 'Slow query' },
  invalid: { s: 'W', c: 'STORAGE', id: 20294, msg: 'Document would fail validation' },
  refused: { s: 'W', c: 'STORAGE', id: 7488700, msg: 'Document failed validation' },
  rotated: { s: 'I', c: 'CONTROL', id: 23166, msg: 'Log rotation initiated' },
} as const;

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

export interface LogLine {
  readonly time: number;
  readonly event: keyof typeof LOG_EVENTS;
  readonly connectionId: number | undefined;
  readonly attr: Attributes;
}

/** What `getLog` reads. Lines become text only then. */
export class ServerLog extends Ring<LogLine> {
  readonly startupWarnings: LogLine[] = [];

  constructor(private readonly clock: Clock) {
    super(MAX_LINES);
  }

  write(event: LogLine['event'], attr: Attributes, connectionId?: number): void {
    const line = { time: this.clock.now(), event, connectionId, attr };
    this.add(line);
    if (event === 'exposed') this.startupWarnings.push(line);
  }
}
