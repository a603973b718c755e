import { monotonicNow } from '../../driver/wire/timers.ts';
import type { SeedProgress } from '../../fixtures/seed/options.ts';

/** A load that is over sooner shows nothing. */
const QUIET_MS = 300;
const REFRESH_MS = 100;
const ERASE_LINE = '\r\x1b[K';

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line on a terminal that is rewritten as a load goes on. It writes nothing to a pipe or a file. */
export class ProgressLine {
  private due: number;
  private shown = false;

  constructor(
    private readonly terminal: Terminal,
    private readonly now = monotonicNow,
  ) {
    this.due = now() + QUIET_MS;
  }

  show({ step, subject, fraction }: SeedProgress): void {
    if (!this.terminal.isTTY || this.now() < this.due) return;
    this.due = this.now() + REFRESH_MS;
    this.shown = true;
    const text = `${String(Math.floor(fraction * 100)).padStart(3)}% ${step} ${subject.replace(/\p{Cc}/gu, '?')}`;
    this.terminal.write(ERASE_LINE + text.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.shown) this.terminal.write(ERASE_LINE);
    this.shown = false;
  }
}
