// Nodes that join several index scans, and give each record once.
import type { Sort, SortKey } from '../../language/sort/index.ts';
import { PAUSE } from '../../language/stream.ts';
import type { Pause, Stream, Work } from '../../language/stream.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import type { RecordId } from '../../storage/ordered-index.ts';
import type { Counts, Execution, Hit, Measure, PlanNode } from './node.ts';

const MEASURES: readonly Measure[] = ['dupsTested', 'dupsDropped'];

function* withoutRepeats(hits: Stream<Hit>, counts: Counts, execution: Execution): Stream<Hit> {
  const seen = new Set<RecordId>();
  for (const hit of hits) {
    if (hit === PAUSE) {
      yield PAUSE;
      continue;
    }
    if (seen.size < seen.add(recordIdIn(hit.entry)).size) yield hit;
    else counts.dupsDropped++;
    // Many short scans would never pause by themselves.
    counts.dupsTested++;
    if (!execution.isTrial && execution.isPauseDue()) yield PAUSE;
  }
}

export function unionNode(inputs: readonly PlanNode<Hit>[]): PlanNode<Hit> {
  function* chained(execution: Execution): Stream<Hit> {
    for (const input of inputs) yield* execution.open(input);
  }
  const node: PlanNode<Hit> = {
    stage: 'OR',
    inputs,
    measures: MEASURES,
    run: (execution) => withoutRepeats(chained(execution), execution.countsOf(node), execution),
  };
  return node;
}

/** A scan in sorted order, and the column that holds each part of the sort. */
export interface SortedInput {
  readonly node: PlanNode<Hit>;
  readonly sortColumns: readonly number[];
}

interface Head {
  readonly hit: Hit;
  readonly key: SortKey;
  readonly input: number;
}

function* merged(inputs: readonly SortedInput[], sort: Sort, execution: Execution): Stream<Hit> {
  const cursors: Iterator<Hit | Pause>[] = inputs.map(({ node }) => execution.open(node)[Symbol.iterator]());
  /** The next hit of each input, with the first in order last. */
  const heads: Head[] = [];
  function* advance(input: number): Work<void> {
    for (let step = cursors[input].next(); !step.done; step = cursors[input].next()) {
      const hit = step.value;
      if (hit === PAUSE) {
        yield PAUSE;
        continue;
      }
      const key = inputs[input].sortColumns.map((column) => hit.entry[column]);
      const place = heads.findLastIndex((head) => sort.compareKeys(head.key, key) > 0) + 1;
      heads.splice(place, 0, { hit, key, input });
      return;
    }
  }
  for (let input = 0; input < inputs.length; input++) yield* advance(input);
  for (let head = heads.pop(); head !== undefined; head = heads.pop()) {
    yield head.hit;
    yield* advance(head.input);
  }
}

export function mergeNode(inputs: readonly SortedInput[], sort: Sort): PlanNode<Hit> {
  const node: PlanNode<Hit> = {
    stage: 'SORT_MERGE',
    inputs: inputs.map((input) => input.node),
    measures: MEASURES,
    details: () => ({ sortPattern: sort.spec }),
    run: (execution) => withoutRepeats(merged(inputs, sort, execution), execution.countsOf(node), execution),
  };
  return node;
}
