import type { MongoOptions } from '../client-options.ts';
import { lookUpHosts, sample, systemDns } from '../connection-string/srv.ts';
import { after, type Cancel } from '../transport/deadline.ts';

const RESCAN_INTERVAL_MS = 60_000;

/** Asks DNS for the routers of a sharded cluster now and then, since no router names the others. */
export function pollSrv(
  options: MongoOptions,
  onHosts: (addresses: string[]) => void,
  intervalMS = RESCAN_INTERVAL_MS,
): Cancel {
  let isCancelled = false;
  const rescan = async (): Promise<void> => {
    const dns = options.dnsClient ?? systemDns();
    // A failed look-up leaves the hosts as they are, and is tried again sooner.
    const addresses = await lookUpHosts(dns, options.srvHost!, options.srvServiceName, true).catch(() => undefined);
    if (isCancelled) return;
    cancelTimer = after(addresses ? intervalMS : options.heartbeatFrequencyMS, rescan, { background: true });
    if (addresses) onHosts(addresses);
  };
  let cancelTimer = after(intervalMS, rescan, { background: true });
  return () => {
    isCancelled = true;
    cancelTimer();
  };
}

/** The hosts to use after a rescan. Within `srvMaxHosts`, those already in use are kept. */
export function chooseHosts(current: readonly string[], found: readonly string[], srvMaxHosts = 0): string[] {
  const kept = current.filter((address) => found.includes(address));
  if (srvMaxHosts > 0 && kept.length >= srvMaxHosts) return kept;
  const fresh = found.filter((address) => !current.includes(address));
  return [...kept, ...sample(fresh, srvMaxHosts && srvMaxHosts - kept.length)];
}
