/** The server parameters that no other part of the engine keeps, under MongoDB's names and with its defaults. */
export class Parameters {
  allowDiskUseByDefault = true;
  logLevel = 0;
  maxTransactionLockRequestTimeoutMillis = 5;
  /** A filter that no index serves is an error. */
  notablescan = false;
  quiet = false;
  ttlMonitorEnabled = true;
  ttlMonitorSleepSecs = 60;
}
