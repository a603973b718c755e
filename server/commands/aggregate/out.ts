import { field, parseFields, required } from '../../language/fields.ts';
import type { StageDefinition } from '../../language/pipeline/stage.ts';
import { PAUSE } from '../../language/stream.ts';
import type { Stream } from '../../language/stream.ts';
import { fillEmptyTimestamps } from '../../language/update/index.ts';
import { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, ServerError, fail, notImplemented, typeName, valuesIdentical } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { DEFAULT_SETTINGS, collectionToWrite, dropCollection, insertDocument } from '../writes.ts';
import type { AggregationHost } from './host.ts';
import { WRITING_TRAITS, checkedTarget } from './target.ts';

const BAD_SPEC = 16990;
const CAPPED_TARGET = 17152;
const TARGET_CODES = { systemCollection: 17385, internalDatabase: 31321 };

const FIELDS = { db: required(field.string), coll: required(field.string), timeseries: field.document };

function readTarget(argument: Value, db: string): Namespace {
  if (typeof argument === 'string') return checkedTarget(db, argument, db, TARGET_CODES);
  if (!(argument instanceof Doc)) fail(BAD_SPEC, `$out takes a string or an object, not ${typeName(argument)}`);
  const spec = parseFields(argument, FIELDS, '$out');
  const target = checkedTarget(spec.db, spec.coll, db, TARGET_CODES);
  return spec.timeseries === undefined ? target : notImplemented('$out to a time series collection');
}

/** MongoDB finds a bad name only when it renames the result, so the code is that of a failed rename. */
function checkRenameTo(target: Namespace): void {
  try {
    target.checkCreatable();
  } catch (error) {
    throw error instanceof ServerError ? new ServerError(Code.IllegalOperation, error.message) : error;
  }
}

/** What the result takes over from the collection that it replaces. */
function setUpOf(collection: Collection | undefined): Value {
  return collection ? [collection.settings.options, ...collection.indexes.map((index) => index.definition.spec)] : null;
}

/** Fills a collection outside the catalog and then swaps it in, so the target changes all at once or not at all. */
function* replaceContents(input: Stream, target: Namespace, { operation, options }: AggregationHost): Stream {
  const original = collectionToWrite(operation, target);
  if (original?.settings.options.has('capped')) fail(CAPPED_TARGET, `$out cannot replace ${target.full}: it is capped`);
  const setUp = setUpOf(original);
  const uuid = operation.newUuid();
  const stagingName = new Namespace(target.db, `tmp.agg_out.${uuid.toUuidString()}`);
  const staging = Collection.create(stagingName, uuid, original?.settings ?? DEFAULT_SETTINGS);
  staging.addIndexes(original?.indexes.slice(1).map(({ definition }) => definition) ?? []);
  for (const doc of input) {
    if (doc === PAUSE) yield PAUSE;
    else insertDocument(operation, staging, fillEmptyTimestamps(doc, operation), options);
  }
  checkRenameTo(target);
  const current = collectionToWrite(operation, target);
  if (current !== undefined && !valuesIdentical(setUpOf(current), setUp)) {
    fail(Code.CommandFailed, `The options or indexes of ${target.full} changed while $out ran`);
  }
  if (current !== undefined) dropCollection(operation, current);
  operation.catalog.add(staging.fork(target));
  operation.nextTimestamp();
}

export const outStage: StageDefinition<AggregationHost> = {
  ...WRITING_TRAITS,
  compile(argument, { host, namespace }) {
    const target = readTarget(argument, namespace.db);
    return { run: (input) => replaceContents(input, target, host) };
  },
};
