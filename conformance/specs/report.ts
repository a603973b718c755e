import { NotApplicable, Skip, type SpecCase } from './spec-case.ts';

/** The names of the tests, by the reason that they were not run. */
type ByReason = Map<string, string[]>;

const total = (groups: ByReason): number => [...groups.values()].flat().length;

/** The outcome of one suite. */
export class Tally {
  passed = 0;
  readonly failures: string[] = [];
  /** Tests that apply to the server, but that need something the driver or Mongolet lacks. */
  readonly skipped: ByReason = new Map();
  readonly notApplicable: ByReason = new Map();

  constructor(readonly suite: string) {}

  get counts(): Record<string, number> {
    const { passed, failures, skipped, notApplicable } = this;
    return { passed, failed: failures.length, skipped: total(skipped), 'not applicable': total(notApplicable) };
  }

  async run({ description, run }: SpecCase): Promise<void> {
    try {
      await run();
      this.passed++;
    } catch (error) {
      const { message } = error as Error;
      if (error instanceof Skip) {
        const groups = error instanceof NotApplicable ? this.notApplicable : this.skipped;
        groups.set(message, [...(groups.get(message) ?? []), description]);
      } else {
        this.failures.push(`${description}\n      ${message.slice(0, 600).replaceAll('\n', '\n      ')}`);
      }
    }
  }

  /** With `verbose`, each test that was not run is named under its reason. */
  details(verbose: boolean): string {
    const summary = Object.entries(this.counts).map(([name, count]) => `${count} ${name}`);
    const reasons = (label: string, groups: ByReason): string[] =>
      [...groups].flatMap(([reason, names]) => [
        `  ${label} ${names.length}: ${reason}`,
        ...(verbose ? names.map((name) => `      ${name}`) : []),
      ]);
    return [
      `${this.suite}: ${summary.join(', ')}`,
      ...this.failures.map((failure) => `  FAILED ${failure}`),
      ...reasons('skipped', this.skipped),
      ...reasons('not applicable', this.notApplicable),
    ].join('\n');
  }
}
