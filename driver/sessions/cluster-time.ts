import { type Binary, Long, type Timestamp } from 'bson';

/** A point in a cluster's history, signed by the cluster. */
export interface ClusterTime {
  clusterTime: Timestamp;
  signature?: { hash: Binary; keyId: Long };
}

export const isLater = (a: Timestamp, b: Timestamp): boolean => (a.t === b.t ? a.i > b.i : a.t > b.t);

export function laterClusterTime(known: ClusterTime | undefined, heard: ClusterTime): ClusterTime {
  if (known && !isLater(heard.clusterTime, known.clusterTime)) return known;
  const { clusterTime, signature } = heard;
  // A small key id is read as a number, and must go back as the int64 that it was.
  if (typeof signature?.keyId !== 'number') return heard;
  return { clusterTime, signature: { hash: signature.hash, keyId: Long.fromNumber(signature.keyId) } };
}
