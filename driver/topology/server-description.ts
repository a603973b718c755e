import type { Document, Long, ObjectId } from 'bson';
import type { TagSet } from '../concerns/read-preference.ts';
import { MongoServerError } from '../errors/errors.ts';

export type ServerType =
  | 'Unknown'
  | 'Standalone'
  | 'Mongos'
  | 'RSPrimary'
  | 'RSSecondary'
  | 'RSArbiter'
  | 'RSOther'
  | 'RSGhost'
  | 'LoadBalancer';

/** Orders the reports of one server process, so that a late one cannot undo a newer. */
export interface TopologyVersion {
  processId: ObjectId;
  counter: number | Long;
}

/** What the client knows of one server. It is replaced, never changed. */
export interface ServerDescription {
  readonly address: string;
  readonly type: ServerType;
  /** Why the server is `Unknown`. */
  readonly error?: Error;
  readonly minWireVersion?: number;
  readonly maxWireVersion?: number;
  /** The address by which its replica set knows it. */
  readonly me?: string;
  readonly hosts: readonly string[];
  readonly passives: readonly string[];
  readonly arbiters: readonly string[];
  readonly tags: TagSet;
  readonly setName?: string;
  readonly setVersion?: number;
  readonly electionId?: ObjectId;
  readonly primary?: string;
  readonly logicalSessionTimeoutMinutes?: number;
  readonly topologyVersion?: TopologyVersion;
  /** A moving average, in milliseconds. */
  readonly roundTripTime?: number;
  /** The time of its last write, by its own clock. */
  readonly lastWriteDate?: number;
  /** When it was last checked, by a monotonic clock. */
  readonly lastUpdateTime?: number;
}

export function unknownServer(address: string, error?: Error): ServerDescription {
  const topologyVersion = error instanceof MongoServerError ? topologyVersionOf(error) : undefined;
  return { address, type: 'Unknown', error, topologyVersion, hosts: [], passives: [], arbiters: [], tags: {} };
}

export function topologyVersionOf(error: MongoServerError): TopologyVersion | undefined {
  return error.topologyVersion ?? error.result?.topologyVersion;
}

function typeOf(hello: Document): ServerType {
  if (hello.isreplicaset) return 'RSGhost';
  if (hello.msg === 'isdbgrid') return 'Mongos';
  if (!hello.setName) return 'Standalone';
  if (hello.hidden) return 'RSOther';
  if (hello.isWritablePrimary ?? hello.ismaster) return 'RSPrimary';
  if (hello.secondary) return 'RSSecondary';
  return hello.arbiterOnly ? 'RSArbiter' : 'RSOther';
}

export function describeServer(address: string, hello: Document): ServerDescription {
  if (!hello.ok) return unknownServer(address);
  const lowerCased = (addresses: string[] = []): string[] => addresses.map((member) => member.toLowerCase());
  return {
    address,
    type: typeOf(hello),
    minWireVersion: hello.minWireVersion ?? 0,
    maxWireVersion: hello.maxWireVersion ?? 0,
    me: hello.me?.toLowerCase(),
    hosts: lowerCased(hello.hosts),
    passives: lowerCased(hello.passives),
    arbiters: lowerCased(hello.arbiters),
    tags: hello.tags ?? {},
    setName: hello.setName,
    setVersion: hello.setVersion,
    electionId: hello.electionId,
    primary: hello.primary?.toLowerCase(),
    logicalSessionTimeoutMinutes: hello.logicalSessionTimeoutMinutes ?? undefined,
    topologyVersion: hello.topologyVersion,
    lastWriteDate: hello.lastWrite && Number(hello.lastWrite.lastWriteDate),
  };
}

export const membersOf = (server: ServerDescription): string[] => [
  ...server.hosts,
  ...server.passives,
  ...server.arbiters,
];

/** Negative if `next` is older than `known`. Versions that cannot be compared count as newer. */
export function compareTopologyVersions(next?: TopologyVersion | null, known?: TopologyVersion | null): number {
  if (!next || !known || !next.processId.equals(known.processId)) return 1;
  return Number(next.counter) - Number(known.counter);
}

/** Whether anything but the timings differs. */
export function hasServerChanged(a: ServerDescription, b: ServerDescription): boolean {
  const essence = ({ roundTripTime, lastWriteDate, lastUpdateTime, error, ...rest }: ServerDescription): string =>
    JSON.stringify([rest, error?.message]);
  return a !== b && essence(a) !== essence(b);
}
