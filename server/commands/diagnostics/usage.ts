// The counts and times behind `top`, `$collStats` and `serverStatus`.
import { Doc } from '../../values/index.ts';

/** As `opcounters` names them. */
export type OperationKind = 'insert' | 'query' | 'update' | 'delete' | 'getmore' | 'command';
export type LatencyKind = 'reads' | 'writes' | 'commands' | 'transactions';

const OPERATION_KINDS: ReadonlyMap<string, OperationKind> = new Map([
  ['insert', 'insert'],
  ['find', 'query'],
  ['update', 'update'],
  ['delete', 'delete'],
  ['getMore', 'getmore'],
]);

const LATENCY_KINDS: ReadonlyMap<string, LatencyKind> = new Map([
  ...['find', 'getMore', 'aggregate', 'count', 'distinct'].map((name) => [name, 'reads'] as const),
  ...['insert', 'update', 'delete', 'findAndModify', 'bulkWrite'].map((name) => [name, 'writes'] as const),
]);

export const operationKind = (command: string): OperationKind => OPERATION_KINDS.get(command) ?? 'command';
export const latencyKind = (command: string): LatencyKind => LATENCY_KINDS.get(command) ?? 'commands';

/** As the profiler and `currentOp` name it. */
export function opName(command: string): string {
  const kind = operationKind(command);
  return kind === 'delete' ? 'remove' : kind;
}

/** How often something ran, and for how long. */
export class Timing {
  count = 0;
  micros = 0;
  /** Item n counts the times from 2^n microseconds up to the next power of two. */
  private readonly histogram: number[] = [];

  add(micros: number): void {
    this.count++;
    this.micros += micros;
    const bucket = 31 - Math.clz32(Math.min(micros, 2 ** 30) | 1);
    this.histogram[bucket] = (this.histogram[bucket] ?? 0) + 1;
  }

  describe(withHistogram: boolean): Doc {
    const histogram = this.histogram.flatMap((count, bucket) =>
      Doc.of({ micros: BigInt(bucket && 2 ** bucket), count: BigInt(count) }),
    );
    return Doc.of({
      histogram: withHistogram ? histogram : undefined,
      latency: BigInt(this.micros),
      ops: BigInt(this.count),
      queryableEncryptionLatencyMicros: 0n,
    });
  }
}

/** What was done to one namespace, or to the whole server. */
export class Usage {
  collectionScans = 0;
  private readonly timings = new Map<OperationKind | LatencyKind, Timing>();

  timing(kind: OperationKind | LatencyKind): Timing {
    let timing = this.timings.get(kind);
    if (timing === undefined) this.timings.set(kind, (timing = new Timing()));
    return timing;
  }

  latencies(withHistograms = false): Doc {
    const kinds = ['reads', 'writes', 'commands', 'transactions'] as const;
    return Doc.fromEntries(kinds.map((kind) => [kind, this.timing(kind).describe(withHistograms)]));
  }
}
