// How one server's report changes the picture of the deployment, by the rules of the Server Discovery and Monitoring
// specification. A primary's word on membership is final. Without a primary, members only add to the list. Two
// servers may both claim to be primary for a while, and the one from the later election is believed.
import { MongoRuntimeError } from '../errors/errors.ts';
import { WireVersion } from '../transport/handshake.ts';
import { compareTopologyVersions, membersOf, type ServerDescription, unknownServer } from './server-description.ts';
import type { TopologyDescription } from './topology-description.ts';

type Mutable<T> = { -readonly [Field in keyof T]: T[Field] };
type Draft = Mutable<Omit<TopologyDescription, 'servers'>> & { servers: Map<string, ServerDescription> };

/** Gives `topology` itself if the report is out of date, or is from a server that was dropped. */
export function applyReport(
  topology: TopologyDescription,
  server: ServerDescription,
  seedCount: number,
): TopologyDescription {
  const known = topology.servers.get(server.address);
  if (!known || compareTopologyVersions(server.topologyVersion, known.topologyVersion) < 0) return topology;
  const draft: Draft = { ...topology, servers: new Map(topology.servers).set(server.address, server) };
  switch (draft.type) {
    case 'LoadBalanced':
      break;
    case 'Single':
      checkSetName(draft, server);
      break;
    case 'Sharded':
      if (server.type !== 'Unknown' && server.type !== 'Mongos') draft.servers.delete(server.address);
      break;
    case 'Unknown':
      identify(draft, server, seedCount);
      break;
    default:
      updateReplicaSet(draft, server);
  }
  return draft;
}

function markUnknown(draft: Draft, address: string, why: string): void {
  draft.servers.set(address, unknownServer(address, new MongoRuntimeError(why)));
}

function checkSetName(draft: Draft, server: ServerDescription): void {
  if (draft.setName && server.type !== 'Unknown' && server.setName !== draft.setName) {
    markUnknown(draft, server.address, `${server.address} is not in the replica set ${draft.setName}`);
  }
}

function identify(draft: Draft, server: ServerDescription, seedCount: number): void {
  if (server.type === 'Mongos') draft.type = 'Sharded';
  else if (server.type === 'Standalone' && seedCount === 1) draft.type = 'Single';
  else if (server.type === 'Standalone') draft.servers.delete(server.address);
  else if (server.setName) updateReplicaSet(draft, server);
}

function updateReplicaSet(draft: Draft, server: ServerDescription): void {
  if (server.type !== 'Unknown' && server.type !== 'RSGhost') {
    draft.setName ??= server.setName;
    if (!server.setName || server.setName !== draft.setName) draft.servers.delete(server.address);
    else if (server.type === 'RSPrimary') believePrimary(draft, server);
    else believeMember(draft, server);
  }
  const hasPrimary = [...draft.servers.values()].some(({ type }) => type === 'RSPrimary');
  draft.type = hasPrimary ? 'ReplicaSetWithPrimary' : 'ReplicaSetNoPrimary';
}

function addMembers(draft: Draft, server: ServerDescription): void {
  for (const address of membersOf(server)) {
    if (!draft.servers.has(address)) draft.servers.set(address, unknownServer(address));
  }
}

function believeMember(draft: Draft, server: ServerDescription): void {
  if (draft.type !== 'ReplicaSetWithPrimary') addMembers(draft, server);
  if (server.me && server.me !== server.address) draft.servers.delete(server.address);
}

function believePrimary(draft: Draft, primary: ServerDescription): void {
  if (!recordElection(draft, primary)) {
    return markUnknown(draft, primary.address, 'primary marked stale due to electionId/setVersion mismatch');
  }
  addMembers(draft, primary);
  const members = membersOf(primary);
  for (const { address, type } of draft.servers.values()) {
    if (!members.includes(address)) draft.servers.delete(address);
    else if (type === 'RSPrimary' && address !== primary.address) {
      markUnknown(draft, address, 'primary marked stale due to discovery of newer primary');
    }
  }
}

/** Notes a primary's election, or gives false if a later one has been seen. */
function recordElection(draft: Draft, { electionId, setVersion, maxWireVersion = 0 }: ServerDescription): boolean {
  const [election, latestElection] = [electionId?.toHexString() ?? '', draft.maxElectionId?.toHexString() ?? ''];
  const byElection = election < latestElection ? -1 : Number(election > latestElection);
  const byVersion = (setVersion ?? -1) - (draft.maxSetVersion ?? -1);
  if (maxWireVersion >= WireVersion.v6_0) {
    if ((byElection || byVersion) < 0) return false;
    draft.maxElectionId = electionId;
    draft.maxSetVersion = setVersion;
    return true;
  }
  // Before MongoDB 6.0 the configuration's version counts first, and a report that lacks either is believed.
  if (electionId && setVersion !== undefined) {
    if (draft.maxElectionId && draft.maxSetVersion !== undefined && (byVersion || byElection) < 0) return false;
    draft.maxElectionId = electionId;
  }
  if (byVersion > 0) draft.maxSetVersion = setVersion;
  return true;
}
