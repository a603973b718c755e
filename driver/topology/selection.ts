// Which servers may take an operation, by the Server Selection and Max Staleness specifications.
import { ReadPreference, type TagSet } from '../concerns/read-preference.ts';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { WireVersion } from '../transport/handshake.ts';
import type { ServerDescription } from './server-description.ts';
import type { TopologyDescription } from './topology-description.ts';

/** How often an idle primary writes a no-op, which bounds how well staleness can be known. */
const IDLE_WRITE_PERIOD_MS = 10_000;
const SMALLEST_MAX_STALENESS_MS = 90_000;

export interface Criteria {
  readPreference: ReadPreference;
  /** Servers that just failed the operation, to be used only if no other will do. */
  deprioritized?: readonly string[];
  /** For `$out` and `$merge`, which a secondary can run only from MongoDB 5.0. */
  writesResults?: boolean;
}

/** The read preference that applies, given the versions of the servers. */
export function effectivePreference({ servers }: TopologyDescription, criteria: Criteria): ReadPreference {
  const isTooOld = ({ maxWireVersion = Infinity }: ServerDescription): boolean => maxWireVersion < WireVersion.v5_0;
  const needsPrimary = criteria.writesResults && [...servers.values()].some(isTooOld);
  return needsPrimary ? ReadPreference.primary : criteria.readPreference;
}

export function suitableServers(
  topology: TopologyDescription,
  criteria: Criteria,
  heartbeatFrequencyMS: number,
): ServerDescription[] {
  const all = [...topology.servers.values()];
  const preference = effectivePreference(topology, criteria);
  const among = (candidates: ServerDescription[]): ServerDescription[] => {
    if (topology.type === 'Unknown') return [];
    if (!topology.type.startsWith('ReplicaSet')) return candidates.filter(({ type }) => type !== 'Unknown');
    return suitableMembers(candidates, preference, freshnessTest(all, preference, heartbeatFrequencyMS));
  };
  const { deprioritized } = criteria;
  const preferred = deprioritized ? among(all.filter(({ address }) => !deprioritized.includes(address))) : [];
  return preferred.length > 0 ? preferred : among(all);
}

function suitableMembers(
  members: ServerDescription[],
  { mode, tags }: ReadPreference,
  isFresh: (server: ServerDescription) => boolean,
): ServerDescription[] {
  const primary = members.filter(({ type }) => type === 'RSPrimary');
  if (mode === 'primary' || (mode === 'primaryPreferred' && primary.length > 0)) return primary;
  const secondaries = members.filter((server) => server.type === 'RSSecondary' && isFresh(server));
  const matching = matchTags(mode === 'nearest' ? [...primary, ...secondaries] : secondaries, tags);
  return mode === 'secondaryPreferred' && matching.length === 0 ? primary : matching;
}

function matchTags(servers: ServerDescription[], tagSets: TagSet[] = [{}]): ServerDescription[] {
  for (const tagSet of tagSets) {
    const matching = servers.filter(({ tags }) => Object.entries(tagSet).every(([key, value]) => tags[key] === value));
    if (matching.length > 0) return matching;
  }
  return [];
}

function freshnessTest(
  members: ServerDescription[],
  { maxStalenessSeconds }: ReadPreference,
  heartbeatFrequencyMS: number,
): (secondary: ServerDescription) => boolean {
  if (maxStalenessSeconds === undefined) return () => true;
  const smallest = Math.max(SMALLEST_MAX_STALENESS_MS, heartbeatFrequencyMS + IDLE_WRITE_PERIOD_MS);
  if (maxStalenessSeconds * 1000 < smallest) {
    throw new MongoInvalidArgumentError(`maxStalenessSeconds must be at least ${Math.ceil(smallest / 1000)}`);
  }
  // A secondary may have stalled just after its last check, so one heartbeat counts against it.
  const allowedLag = maxStalenessSeconds * 1000 - heartbeatFrequencyMS;
  const lastWrite = ({ lastWriteDate = 0 }: ServerDescription): number => lastWriteDate;
  const writeAge = (server: ServerDescription): number => (server.lastUpdateTime ?? 0) - lastWrite(server);
  const primary = members.find(({ type }) => type === 'RSPrimary');
  if (primary) return (secondary) => writeAge(secondary) - writeAge(primary) <= allowedLag;
  const newestWrite = Math.max(...members.filter(({ type }) => type === 'RSSecondary').map(lastWrite));
  return (secondary) => newestWrite - lastWrite(secondary) <= allowedLag;
}

export function inLatencyWindow(servers: ServerDescription[], localThresholdMS: number): ServerDescription[] {
  const fastest = Math.min(...servers.map(({ roundTripTime = 0 }) => roundTripTime));
  return servers.filter(({ roundTripTime = 0 }) => roundTripTime <= fastest + localThresholdMS);
}

/** The less busy of two taken at random, which spreads load without sending every client to the same server. */
export function pickLeastBusy<Candidate extends { operationCount: number }>(candidates: Candidate[]): Candidate {
  const { length } = candidates;
  if (length === 1) return candidates[0];
  const first = Math.floor(Math.random() * length);
  const second = (first + 1 + Math.floor(Math.random() * (length - 1))) % length;
  return candidates[candidates[first].operationCount <= candidates[second].operationCount ? first : second];
}
