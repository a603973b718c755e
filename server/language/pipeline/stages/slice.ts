import { exactInt64, fail, formatValue } from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import { sliceStream } from '../../stream.ts';
import type { Stage, StageDefinition } from '../stage.ts';

const BAD_SKIP = 5107200;
const BAD_LIMIT = 5107201;
const ZERO_LIMIT = 15958;

function readCount(argument: Value, name: string, code: number): number {
  const count = exactInt64(argument);
  if (count !== undefined && count >= 0n) return Number(count);
  return fail(code, `invalid argument to ${name} stage: expected a non-negative integer, not ${formatValue(argument)}`);
}

export const skipStage: StageDefinition = {
  compile(argument, _context, name) {
    const count = readCount(argument, name, BAD_SKIP);
    return { query: { kind: 'skip', count }, run: (input) => sliceStream(input, count, Infinity) };
  },
};

export function limiting(count: number): Stage {
  return { query: { kind: 'limit', count }, run: (input) => sliceStream(input, 0, count) };
}

export const limitStage: StageDefinition = {
  compile(argument, _context, name) {
    const count = readCount(argument, name, BAD_LIMIT);
    if (count === 0) fail(ZERO_LIMIT, 'the limit must be positive');
    return limiting(count);
  },
};
