import { withNested } from '../../../values/index.ts';
import type { Doc, Path } from '../../../values/index.ts';
import { PAUSE, SLICE_LENGTH } from '../../stream.ts';
import type { Stream } from '../../stream.ts';
import type { Meter } from '../memory.ts';
import { keepingMetadata } from '../stage.ts';
import type { Stage } from '../stage.ts';
import { Unwind } from '../stages/unwind.ts';
import type { Matches } from './correlation.ts';

/** Joining one document counts as this many items of a slice, beside its matches. */
const COST_OF_A_JOIN = 8;

/** Says when it is time to pause. Each run of a short inner stream ends before it would do so itself. */
function pacer(): (cost: number) => boolean {
  let spent = 0;
  return (cost) => {
    spent += cost;
    if (spent < SLICE_LENGTH) return false;
    spent = 0;
    return true;
  };
}

function* unwinding(input: Stream, matches: Matches, unwind: Unwind): Stream {
  const isDue = pacer();
  for (const doc of input) {
    if (doc === PAUSE || isDue(COST_OF_A_JOIN)) yield PAUSE;
    if (doc === PAUSE) continue;
    let index = 0;
    for (const match of matches(doc)) {
      if (match === PAUSE || isDue(1)) yield PAUSE;
      if (match !== PAUSE) yield unwind.output(doc, match.withMetadata(undefined), index++);
    }
    if (index === 0 && unwind.preservesEmpty)
      yield unwind.output(withNested(doc, unwind.path, []).withMetadata(doc.metadata), undefined);
  }
}

/**
 * The stage that puts each document's matches in an array at `as`. An `$unwind` of that array takes
 * them one by one instead, and then their total size has no limit.
 */
export function attachMatches(matches: Matches, as: Path, newMeter: () => Meter | undefined): Stage {
  return {
    keepsField: (name) => name !== as[0],
    absorb(next) {
      if (!(next instanceof Unwind) || next.path.join('.') !== as.join('.')) return undefined;
      return { keepsField: (name) => next.keepsField(name), run: (input) => unwinding(input, matches, next) };
    },
    *run(input) {
      const isDue = pacer();
      for (const doc of input) {
        if (doc === PAUSE) {
          yield PAUSE;
          continue;
        }
        const found: Doc[] = [];
        const meter = newMeter();
        for (const match of matches(doc)) {
          if (match === PAUSE) {
            yield PAUSE;
            continue;
          }
          meter?.(match);
          found.push(match.withMetadata(undefined));
        }
        if (isDue(COST_OF_A_JOIN + found.length)) yield PAUSE;
        yield keepingMetadata(doc, withNested(doc, as, found));
      }
    },
  };
}
