// A monitor sends the topology version that it knows, and its `hello` is held until that changes or time is up.
// The only member is always the primary, so the version never changes.
import { field, required, wrongType } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { Doc, ObjectId, fail, valuesEqual } from '../../values/index.ts';
import type { Engine } from '../engine.ts';
import type { Operation } from '../operation.ts';

const INCOMPLETE_AWAIT = 31368;
const NEGATIVE_COUNTER = 31372;
const COUNTER_FROM_THE_FUTURE = 31382;
const COUNTER = 0n;

export const AWAIT_FIELDS = {
  topologyVersion: field.struct({
    processId: required((value, where) => (value instanceof ObjectId ? value : wrongType(value, where, 'objectId'))),
    counter: required(field.long),
  }),
  maxAwaitTimeMS: field.integerIn(0),
};

export const topologyVersion = ({ processId }: Engine): Doc => Doc.of({ processId, counter: COUNTER });

/** Resolves when the `hello` is due, and fails at once if its client goes. */
export async function awaitTopologyChange(
  { topologyVersion: known, maxAwaitTimeMS }: Parsed<typeof AWAIT_FIELDS>,
  operation: Operation,
): Promise<void> {
  if (known === undefined && maxAwaitTimeMS === undefined) return;
  if (known === undefined || maxAwaitTimeMS === undefined) {
    fail(INCOMPLETE_AWAIT, "A request must have both 'topologyVersion' and 'maxAwaitTimeMS', or neither");
  }
  if (known.counter < 0n) fail(NEGATIVE_COUNTER, 'topologyVersion must have a non-negative counter');
  if (!valuesEqual(known.processId, operation.engine.processId)) return;
  if (known.counter > COUNTER) fail(COUNTER_FROM_THE_FUTURE, `The server's topology counter is only ${COUNTER}`);
  await operation.wait(undefined, maxAwaitTimeMS);
}
