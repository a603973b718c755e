// Compaction and log rotation. Memory leaves nothing to compact, so those commands check their arguments and free nothing.
import { field, required, wrongType } from '../../language/fields.ts';
import type { Collection } from '../../storage/collection.ts';
import { Code, Doc, fail, isNumeric } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { storedCollection } from '../diagnostics/storage-stats.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';

const NOT_ENCRYPTED = 6346807;

const freeSpaceTargetMB = field.integerIn(1);

function existing(operation: Operation, name: string): Collection {
  const collection = storedCollection(operation.catalog, operation.namespace(name));
  return collection ?? fail(Code.NamespaceNotFound, 'collection does not exist');
}

const compact = defineCommand({
  name: 'compact',
  fields: { compact: collectionName, force: field.boolean, dryRun: field.boolean, freeSpaceTargetMB },
  run({ compact: name, force, dryRun }, operation) {
    operation.namespace(name);
    if (!force && operation.engine.settings.replicaSet !== undefined) {
      fail(Code.IllegalOperation, 'compact runs on the primary of a replica set only with force: true');
    }
    existing(operation, name);
    return Doc.of(dryRun ? { estimatedBytesFreed: 0 } : { bytesFreed: 0 });
  },
});

const autoCompact = defineCommand({
  name: 'autoCompact',
  adminOnly: true,
  fields: { autoCompact: required(field.boolean), runOnce: field.boolean, freeSpaceTargetMB },
  run: () => Doc.EMPTY,
});

/** No collection is ever encrypted. */
const onEncrypted = (name: string, tokens: string): Command =>
  defineCommand({
    name,
    writes: true,
    fields: { [name]: collectionName, [tokens]: required(field.document) },
    run(args, operation) {
      existing(operation, args[name] as string);
      return fail(NOT_ENCRYPTED, 'Target namespace is not an encrypted collection');
    },
  });

const logRotate = defineCommand({
  name: 'logRotate',
  adminOnly: true,
  fields: { logRotate: field.any },
  run({ logRotate: log = 1 }, { engine, client }) {
    if (typeof log !== 'string' && typeof log !== 'boolean' && !isNumeric(log)) wrongType(log, 'logRotate', 'string');
    if (typeof log === 'string' && log !== 'server') fail(Code.NoSuchKey, `Unknown log type for rotate: ${log}`);
    engine.monitor.log.write('rotated', {}, client.id);
    return Doc.EMPTY;
  },
});

export const maintenanceCommands: readonly Command[] = [
  compact,
  autoCompact,
  onEncrypted('compactStructuredEncryptionData', 'compactionTokens'),
  onEncrypted('cleanupStructuredEncryptionData', 'cleanupTokens'),
  logRotate,
];
