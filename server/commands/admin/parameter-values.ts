/** The server parameters that no other part of the engine keeps, under MongoDB's names and with its defaults. */
export class Parameters {
  allowDiskUseByDefault = true;
  logLevel = 0;
  /** The levels that `logComponentVerbosity` has set, by dotted name. Only `command` has more to say at a higher one. */
  readonly componentLevels = new Map<string, number>();
  maxTransactionLockRequestTimeoutMillis = 5;
  /** A filter that no index serves is an error. */
  notablescan = false;
  quiet = false;
  ttlMonitorEnabled = true;
  ttlMonitorSleepSecs = 60;

  get logsEveryCommand(): boolean {
    return (this.componentLevels.get('command') ?? this.logLevel) > 0;
  }
}
