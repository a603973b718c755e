// `dbHash` and `filemd5`.
import { createHash } from 'node:crypto';
import { monotonicNow } from '../../../driver/wire/timers.ts';
import { field } from '../../language/fields.ts';
import { PAUSE, streamOf } from '../../language/stream.ts';
import type { Stream, Work } from '../../language/stream.ts';
import { planQuery } from '../../planner/plan.ts';
import type { Collection } from '../../storage/collection.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import {
  Binary,
  Code,
  Doc,
  compareStrings,
  encodeDocument,
  fail,
  isArray,
  isTruthy,
  notImplemented,
  valuesEqual,
} from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { compileQuery } from '../crud/query.ts';
import { storedCollection, storedNamespace } from './storage-stats.ts';

const CHUNKS_OUT_OF_ORDER = 10040;
const CHUNK_NOT_BINARY = 50849;

function* md5Of<T>(items: Stream<T>, bytesOf: (item: T) => Uint8Array): Work<string> {
  const hash = createHash('md5');
  for (const item of items) {
    if (item === PAUSE) yield PAUSE;
    else hash.update(bytesOf(item));
  }
  return hash.digest('hex');
}

/** The MD5 of its documents' BSON, in the order of their `_id`. */
function collectionHash(collection: Collection): Work<string> {
  const { settings, indexes, records } = collection;
  const ids = settings.timeSeries ? collection.naturalOrder() : indexes[0].entries.keysArray().map(recordIdIn);
  return md5Of(streamOf(ids), (id) => encodeDocument(records.get(id)!));
}

const isReplicated = ({ namespace }: Collection): boolean =>
  namespace.db !== 'local' && namespace.collection !== 'system.profile';

export const dbHash = defineCommand({
  name: 'dbHash',
  aliases: ['dbhash'],
  lenient: true,
  fields: { collections: field.any },
  async run(args, operation) {
    const started = monotonicNow();
    const wanted = isArray(args.collections) ? args.collections : [];
    if (wanted.some((name) => typeof name !== 'string')) fail(Code.BadValue, 'collections entries have to be strings');
    const chosen = operation.catalog
      .collectionsIn(operation.db)
      .filter(isReplicated)
      .map((collection) => [storedNamespace(collection).collection, collection.fork()] as const)
      .filter(([name]) => wanted.length === 0 || wanted.includes(name))
      .sort(([a], [b]) => compareStrings(a, b));
    const hashes: [string, string][] = [];
    for (const [name, collection] of chosen) hashes.push([name, await operation.complete(collectionHash(collection))]);
    return Doc.of({
      host: operation.client.serverAddress,
      collections: Doc.fromEntries(hashes),
      capped: chosen.filter(([, { settings }]) => settings.capped).map(([name]) => name),
      uuids: Doc.fromEntries(chosen.map(([name, { uuid }]) => [name, uuid])),
      md5: await operation.complete(md5Of(hashes, ([, hash]) => Buffer.from(hash))),
      timeMillis: Math.floor(monotonicNow() - started),
    });
  },
});

export const filemd5 = defineCommand({
  name: 'filemd5',
  lenient: true,
  fields: { filemd5: field.any, root: field.any, partialOk: field.any },
  async run({ filemd5: id, root = '', partialOk }, operation) {
    if (typeof root !== 'string') return fail(Code.InvalidNamespace, "'root' must be of type String");
    if (isTruthy(partialOk)) notImplemented("filemd5's partialOk, by which a router hashes a file shard by shard");
    const chunks = storedCollection(operation.catalog, operation.namespace(`${root || 'fs'}.chunks`));
    // As in MongoDB, the chunks need their index.
    operation.stats.refusesScans = true;
    const filter = Doc.of({ files_id: id, n: Doc.of({ $gte: 0 }) });
    const plan = planQuery(compileQuery(operation, chunks, { filter, sort: Doc.of({ files_id: 1, n: 1 }) }));
    let numChunks = 0;
    const md5 = await operation.complete(
      md5Of(plan.run(), (chunk) => {
        if (!valuesEqual(chunk.get('n'), numChunks++)) fail(CHUNKS_OUT_OF_ORDER, 'chunks out of order');
        const data = chunk.get('data');
        return data instanceof Binary ? data.bytes : fail(CHUNK_NOT_BINARY, "A chunk's data must be binary");
      }),
    );
    return Doc.of({ numChunks, md5 });
  },
});
