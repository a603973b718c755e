// The commands that work the write gate.
import { field, required } from '../../language/fields.ts';
import { Code, Doc, fail, isTruthy } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';

const WRITER_POLL_MS = 2;
const BLOCK_REASONS = ['Unspecified', 'ClusterToClusterMigrationInProgress', 'DiskUseThresholdExceeded'];

function unlock({ engine: { writeGate } }: Operation): void {
  if (--writeGate.lockCount === 0) writeGate.unlocked.notify();
}

/** Takes the lock, and waits for the writes and transactions that are under way. */
async function lock(operation: Operation): Promise<void> {
  const { writeGate, monitor, transactions } = operation.engine;
  const isWriting = (): boolean =>
    [...transactions.open.keys()].some(({ changes }) => changes.length > 0) ||
    [...monitor.running].some(([other, { command }]) => writeGate.isPassing(command, other));
  writeGate.lockCount++;
  try {
    while (writeGate.lockCount > 0 && isWriting()) {
      await operation.wait(undefined, WRITER_POLL_MS);
      transactions.abortExpired();
    }
  } catch (error) {
    if (writeGate.lockCount > 0) unlock(operation);
    throw error;
  }
}

const fsync = defineCommand({
  name: 'fsync',
  adminOnly: true,
  lenient: true,
  fields: { lock: field.any },
  async run(args, operation) {
    operation.engine.changes.journal?.flush(true);
    if (!isTruthy(args.lock)) return Doc.of({ numFiles: 1 });
    await lock(operation);
    const lockCount = BigInt(operation.engine.writeGate.lockCount);
    return Doc.of({ info: 'now locked against writes, use db.fsyncUnlock() to unlock', lockCount });
  },
});

const fsyncUnlock = defineCommand({
  name: 'fsyncUnlock',
  adminOnly: true,
  lenient: true,
  fields: {},
  run(_args, operation) {
    const { writeGate } = operation.engine;
    if (writeGate.lockCount === 0) fail(Code.IllegalOperation, 'fsyncUnlock called when not locked');
    unlock(operation);
    return Doc.of({ info: 'fsyncUnlock completed', lockCount: BigInt(writeGate.lockCount) });
  },
});

const setUserWriteBlockMode = defineCommand({
  name: 'setUserWriteBlockMode',
  fields: {
    global: required(field.boolean),
    reason: field.oneOf<string>(...BLOCK_REASONS),
  },
  run({ global, reason = 'Unspecified' }, { engine: { settings, writeGate } }) {
    if (settings.replicaSet === undefined)
      fail(Code.IllegalOperation, 'setUserWriteBlockMode cannot be run on standalones');
    const current = writeGate.blockReason ?? reason;
    if (global && current !== reason) {
      fail(Code.IllegalOperation, `User writes are already blocked for the reason ${current}, not ${reason}`);
    }
    writeGate.blockReason = global ? reason : undefined;
    return Doc.EMPTY;
  },
});

export const writeLockCommands: readonly Command[] = [fsync, fsyncUnlock, setUserWriteBlockMode];
