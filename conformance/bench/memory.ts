import { setImmediate } from 'node:timers/promises';

/** The heap and the buffers outside it, after collecting garbage. Needs `--expose-gc`. */
export async function memoryInUse(): Promise<number> {
  // Closed handles and dead buffers are let go only in later turns of the event loop.
  for (let i = 0; i < 4; i++) {
    await setImmediate();
    gc!();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
