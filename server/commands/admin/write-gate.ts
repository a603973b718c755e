// The two ways in which an administrator stops writes: `fsync`'s lock, which holds them, and the user write block, which refuses them.
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Signal } from '../../storage/signal.ts';
import { Code, fail, getNested } from '../../values/index.ts';
import { CLUSTER, allows } from '../auth/privileges.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';
import { pipelineWrites } from '../pipeline-writes.ts';

export function changesData({ name, writes, endsTransaction }: Command, { request }: Operation): boolean {
  if (name === 'mapReduce') return getNested(request, ['out', 'inline']) === undefined;
  return name === 'aggregate' ? pipelineWrites(request) : writes === true && !endsTransaction;
}

export class WriteGate {
  /** How many `fsyncUnlock` it takes to let writes go on. */
  lockCount = 0;
  readonly unlocked = new Signal();
  readonly waiting = new Set<Operation>();
  /** Present while user writes are refused. */
  blockReason: string | undefined = undefined;

  /** Holds a command that writes until the lock is released. A transaction waits only briefly. */
  async pass(command: Command, operation: Operation): Promise<void> {
    // The lock waits for a transaction that has written, so that one must be able to go on.
    if (!changesData(command, operation) || operation.transaction?.changes.length) return;
    const limit = operation.engine.parameters.maxTransactionLockRequestTimeoutMillis;
    const isLimited = operation.transaction !== undefined && limit >= 0;
    this.waiting.add(operation);
    try {
      while (this.lockCount > 0) {
        await operation.wait(this.unlocked, isLimited ? limit : Infinity);
        if (isLimited && this.lockCount > 0) fail(Code.LockTimeout, `Unable to acquire a lock within ${limit}ms`);
      }
    } finally {
      this.waiting.delete(operation);
    }
  }

  /** Whether a command that began before the lock may still write. */
  isPassing(command: Command, operation: Operation): boolean {
    return changesData(command, operation) && !this.waiting.has(operation);
  }

  /** Comes before each change to a document or to the catalog. */
  admit({ client, engine }: Operation, namespace: Namespace): void {
    if (this.blockReason === undefined || INTERNAL_DATABASES.includes(namespace.db)) return;
    const privileges = (engine.settings.auth && client.login?.inheritance(engine.catalog)?.privileges) || [];
    if (allows(privileges, CLUSTER, 'bypassWriteBlockingMode')) return;
    fail(Code.UserWritesBlocked, `User writes blocked, reason: ${this.blockReason}`);
  }
}
