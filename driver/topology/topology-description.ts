import type { ObjectId } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import { WireVersion } from '../transport/handshake.ts';
import { hasServerChanged, type ServerDescription, unknownServer } from './server-description.ts';

export type TopologyType =
  'Unknown' | 'Single' | 'Sharded' | 'ReplicaSetNoPrimary' | 'ReplicaSetWithPrimary' | 'LoadBalanced';

/** What the client knows of the whole deployment. It is replaced, never changed. */
export interface TopologyDescription {
  readonly type: TopologyType;
  readonly servers: ReadonlyMap<string, ServerDescription>;
  readonly setName?: string;
  readonly maxSetVersion?: number;
  readonly maxElectionId?: ObjectId;
}

export const emptyTopology = (): TopologyDescription => ({ type: 'Unknown', servers: new Map() });

export function initialTopology({
  hosts,
  directConnection,
  loadBalanced,
  replicaSet,
}: MongoOptions): TopologyDescription {
  const servers = new Map(hosts.map((address) => [address, unknownServer(address)]));
  if (loadBalanced) return { type: 'LoadBalanced', servers };
  if (directConnection) return { type: 'Single', servers, setName: replicaSet };
  return { type: replicaSet ? 'ReplicaSetNoPrimary' : 'Unknown', servers, setName: replicaSet };
}

/** Why the driver cannot work with the deployment, if it cannot. */
export function incompatibilityOf({ servers }: TopologyDescription): string | undefined {
  for (const { address, minWireVersion, maxWireVersion } of servers.values()) {
    if (minWireVersion === undefined || maxWireVersion === undefined) continue;
    if (minWireVersion > WireVersion.v8_2) {
      return `The server at ${address} needs wire version ${minWireVersion}, and this driver stops at ${WireVersion.v8_2}`;
    }
    if (maxWireVersion < WireVersion.v4_4) {
      return `The server at ${address} stops at wire version ${maxWireVersion}, and this driver needs MongoDB 4.4 or later`;
    }
  }
  return undefined;
}

export function hasTopologyChanged(a: TopologyDescription, b: TopologyDescription): boolean {
  if (a.type !== b.type || a.setName !== b.setName || a.servers.size !== b.servers.size) return true;
  return [...a.servers].some(([address, server]) => {
    const other = b.servers.get(address);
    return !other || hasServerChanged(server, other);
  });
}
