import { field, required, wrongType } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import type { Work } from '../../language/stream.ts';
import type { Collection } from '../../storage/collection.ts';
import { idIndexDefinition } from '../../storage/index-definition.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import { isNewIndex } from '../../storage/indexes/conflicts.ts';
import { withKnownOptions } from '../../storage/indexes/define.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { OrderedIndex } from '../../storage/ordered-index.ts';
import { Code, Doc, ServerError, fail, isNumeric, valuesIdentical } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { defineIndexOn, indexCount } from '../catalog/index-rules.ts';
import { lockForDdl, recordIndexes } from '../changes.ts';
import { storageEngine } from '../catalog/storage-engine.ts';
import { defineCommand } from '../command.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { whenUnblocked } from '../sessions/blocking.ts';
import { MAX_MEMBERS } from '../sessions/concern-fields.ts';
import { collectionToInsert, collectionToWrite } from '../writes.ts';
import { watchExpiry } from './expiry.ts';
import { definitionsOf } from './target.ts';

const commitQuorum: Field<string | number> = (value, where) => {
  if (typeof value === 'string') return value || fail(Code.FailedToParse, 'commitQuorum cannot be an empty string');
  if (!isNumeric(value)) return wrongType(value, where, 'number or string');
  const members = field.integer(value, where);
  return members >= 0 && members <= MAX_MEMBERS
    ? members
    : fail(Code.FailedToParse, `${where} must be from 0 to ${MAX_MEMBERS}`);
};

function checkQuorum(quorum: string | number, { engine }: Operation): void {
  if (engine.settings.replicaSet === undefined) fail(Code.BadValue, "Standalones can't specify commitQuorum");
  if (typeof quorum === 'number' && quorum > 1) {
    fail(Code.UnsatisfiableCommitQuorum, 'Not enough data-bearing voting nodes to satisfy commit quorum');
  }
  if (typeof quorum === 'string' && quorum !== 'majority' && quorum !== 'votingMembers') {
    fail(Code.UnknownReplWriteConcern, `No write concern mode named '${quorum}' found in replica set configuration`);
  }
}

function isTextIndex(spec: Doc): boolean {
  const key = spec.get('key');
  return key instanceof Doc && key.values().includes('text');
}

function checkStorageEngine(option: MaybeValue): void {
  if (option !== undefined && storageEngine(option, 'storageEngine').size === 0) {
    fail(Code.CannotCreateIndex, "'storageEngine' cannot be empty");
  }
}

function noteOn(built: number, asked: number): string | undefined {
  if (built === 0) return 'all indexes already exist';
  return built < asked ? 'index already exists' : undefined;
}

/** Indexes that were built ahead, on a fork of their collection. */
interface Prepared {
  readonly fork: Collection;
  readonly indexes: readonly OrderedIndex[];
}

function buildFailed(operation: Operation, collection: Collection, error: unknown): never {
  if (!(error instanceof ServerError)) throw error;
  const subject = `Collection ${collection.namespace.full} ( ${collection.uuid.toUuidString()} )`;
  const message = `Index build failed: ${operation.newUuid().toUuidString()}: ${subject} :: caused by :: ${error.message}`;
  return fail(error.code, message, error.details);
}

/** Builds all of the indexes or none. They must not conflict with those that the collection has. */
export function buildIndexes(
  operation: Operation,
  collection: Collection,
  definitions: readonly IndexDefinition[],
  prepared?: Prepared,
): void {
  lockForDdl(operation, collection.namespace);
  try {
    if (prepared === undefined) collection.addIndexes(definitions);
    else collection.adoptIndexes(prepared.indexes, prepared.fork);
  } catch (error) {
    buildFailed(operation, collection, error);
  }
  recordIndexes(operation, 'createIndexes', collection, definitions);
  if (definitions.some(({ expireAfterSeconds }) => expireAfterSeconds !== undefined)) watchExpiry(operation.engine);
}

/** Others go on reading and writing the collection meanwhile. */
function* prepare(
  operation: Operation,
  collection: Collection,
  definitions: readonly IndexDefinition[],
): Work<Prepared> {
  lockForDdl(operation, collection.namespace);
  operation.engine.heap.admitWrite(collection.dataSize);
  const fork = collection.fork();
  const indexes: OrderedIndex[] = [];
  try {
    for (const definition of definitions)
      indexes.push(yield* OrderedIndex.building(definition, fork.records, fork.namespace));
  } catch (error) {
    buildFailed(operation, collection, error);
  }
  return { fork, indexes };
}

const FIELDS = {
  createIndexes: collectionName,
  indexes: required(field.arrayOf(field.document)),
  commitQuorum,
  ignoreUnknownIndexOptions: field.boolean,
  collectionUUID: field.uuid,
};

type Request = Parsed<typeof FIELDS>;

interface BuildPlan {
  readonly namespace: Namespace;
  readonly existing: Collection | undefined;
  /** Those that the collection lacks. */
  readonly wanted: readonly IndexDefinition[];
}

function planBuild(args: Request, operation: Operation): BuildPlan {
  const namespace = operation.namespace(args.createIndexes).writable();
  if (args.indexes.length === 0) fail(Code.BadValue, 'Must specify at least one index to create');
  if (operation.apiStrict && args.indexes.some(isTextIndex)) {
    fail(Code.APIStrictError, 'text indexes cannot be created with apiStrict: true');
  }
  if (args.commitQuorum !== undefined) checkQuorum(args.commitQuorum, operation);
  checkCollectionUuid(operation, namespace, args.collectionUUID);
  const existing = collectionToWrite(operation, namespace);
  const all = existing === undefined ? [idIndexDefinition(undefined)] : definitionsOf(existing);
  const before = all.length;
  const specs = args.ignoreUnknownIndexOptions ? args.indexes.map(withKnownOptions) : args.indexes;
  for (const spec of specs) checkStorageEngine(spec.get('storageEngine'));
  for (const definition of specs.flatMap((spec) => defineIndexOn(existing, spec))) {
    if (isNewIndex(definition, all)) all.push(definition);
  }
  return { namespace, existing, wanted: all.slice(before) };
}

/** Runs `createIndexes` without a pause. */
export function createIndexesNow(
  args: Request,
  operation: Operation,
  plan = planBuild(args, operation),
  prepared?: Prepared,
): Doc {
  const { namespace, existing, wanted } = plan;
  const collection = collectionToInsert(operation, namespace);
  const builds = wanted.length > 0;
  if (builds) buildIndexes(operation, collection, wanted, prepared);
  const replicated = operation.engine.settings.replicaSet !== undefined;
  return Doc.of({
    numIndexesBefore: indexCount(collection) - wanted.length,
    numIndexesAfter: indexCount(collection),
    createdCollectionAutomatically: builds || existing === undefined ? existing === undefined : undefined,
    commitQuorum: builds && replicated ? (args.commitQuorum ?? 'votingMembers') : undefined,
    note: noteOn(wanted.length, args.indexes.length),
  });
}

const specsOf = ({ wanted }: BuildPlan): Doc[] => wanted.map(({ spec }) => spec);

function* createInSlices(args: Request, operation: Operation): Work<Doc> {
  for (let plan = planBuild(args, operation); ;) {
    const { existing, wanted } = plan;
    if (!existing?.count || wanted.length === 0) return createIndexesNow(args, operation, plan);
    const prepared = yield* prepare(operation, existing, wanted);
    const earlier = plan;
    // A transaction that began meanwhile must not cost the build.
    yield* whenUnblocked(operation, () => lockForDdl(operation, existing.namespace));
    plan = planBuild(args, operation);
    if (plan.existing?.uuid !== existing.uuid) {
      fail(Code.IndexBuildAborted, `Index build failed: ${existing.namespace.full} was dropped or renamed`);
    }
    if (valuesIdentical(specsOf(plan), specsOf(earlier))) return createIndexesNow(args, operation, plan, prepared);
  }
}

export const createIndexes = defineCommand({
  name: 'createIndexes',
  stable: true,
  writes: true,
  allowedInTransaction: true,
  fields: FIELDS,
  run: (args, operation) => operation.complete(createInSlices(args, operation)),
});
