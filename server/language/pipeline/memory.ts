import { Code, MAX_OPERATOR_BYTES, bsonSize, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { Sort } from '../sort/index.ts';
import { mapStream } from '../stream.ts';
import type { Stream } from '../stream.ts';
import type { PipelineContext } from './stage.ts';

/** Takes each value that a stage holds on to. */
export type Meter = (held: Value) => void;

/** A meter that fails once the values exceed the limit of one stage. */
export function limitMeter(code: number, message: string): Meter {
  let room = MAX_OPERATOR_BYTES;
  return (held) => {
    room -= bsonSize(held, room);
    if (room < 0) fail(code, message);
  };
}

/** For a stage that MongoDB would spill to disk: there is a limit, and so a meter, only if the client forbade that. */
export function spillMeter(name: string, { host }: PipelineContext): Meter | undefined {
  return host.allowDiskUse ? undefined : noSpillMeter(name);
}

export function noSpillMeter(name: string): Meter {
  const message = `Exceeded memory limit for ${name}, but didn't allow external spilling; pass allowDiskUse:true to opt in`;
  return limitMeter(Code.QueryExceededMemoryLimitNoDiskUseAllowed, message);
}

export function metered(input: Stream, meter: Meter | undefined): Stream {
  if (meter === undefined) return input;
  return mapStream(input, (doc) => {
    meter(doc);
    return doc;
  });
}

export function meteredSort(sort: Sort, input: Stream, limit: number | undefined, meter: Meter | undefined): Stream {
  // With a limit, the sort holds no more than it gives.
  return limit === undefined ? sort.sort(metered(input, meter)) : metered(sort.sort(input, limit), meter);
}
