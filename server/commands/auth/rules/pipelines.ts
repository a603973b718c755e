// The privileges that a pipeline needs, on every namespace that it names. A view needs none on what lies behind it.
import { Doc, isTruthy } from '../../../values/index.ts';
import type { MaybeValue } from '../../../values/index.ts';
import { QualifiedName, itemsOf } from '../names.ts';
import { ALL_DATABASES, CLUSTER, resourceIn } from '../privileges.ts';
import type { Resource } from '../privileges.ts';
import { member, namedResource } from './inquiry.ts';
import type { Inquiry } from './inquiry.ts';

/** What a pipeline reads. `collection` is no string for `{ aggregate: 1 }`. */
interface Source {
  readonly db: string;
  readonly collection: MaybeValue;
}

type StageRule = (inquiry: Inquiry, argument: MaybeValue, source: Source) => boolean;

const resourceOf = ({ db, collection }: Source): Resource => namedResource(db, collection);

/** From a name, or `{ db, coll }`. */
function sourceNamed(name: MaybeValue, db: string): Source {
  if (!(name instanceof Doc)) return { db, collection: name };
  const otherDb = member(name, 'db');
  return { db: typeof otherDb === 'string' && otherDb !== '' ? otherDb : db, collection: member(name, 'coll') };
}

const onSource =
  (action: string): StageRule =>
  (inquiry, _argument, source) =>
    inquiry.may(resourceOf(source), action);

const onCluster =
  (action: string): StageRule =>
  (inquiry) =>
    inquiry.may(CLUSTER, action);

const listsSessions: StageRule = (inquiry, argument) => {
  const users = itemsOf(member(argument, 'users')).map((user) => QualifiedName.read('user', user)?.id);
  const ownOnly = !isTruthy(member(argument, 'allUsers')) && users.every((id) => id === inquiry.userId);
  return ownOnly || inquiry.may(CLUSTER, 'listSessions');
};

/** First stages that do not read the collection's documents, with what they need instead of `find`. */
const OPENING_STAGES: ReadonlyMap<string, StageRule> = new Map(
  Object.entries<StageRule>({
    $changeStream: (inquiry, argument, source) =>
      inquiry.may(
        isTruthy(member(argument, 'allChangesForCluster')) ? ALL_DATABASES : resourceOf(source),
        'changeStream',
        'find',
      ),
    $collStats: onSource('collStats'),
    $currentOp: (inquiry, argument) => !isTruthy(member(argument, 'allUsers')) || inquiry.may(CLUSTER, 'inprog'),
    $documents: onSource('find'),
    $indexStats: onSource('indexStats'),
    $listCatalog: (inquiry, _argument, source) =>
      typeof source.collection === 'string'
        ? inquiry.may(resourceOf(source), 'listCollections', 'listIndexes')
        : inquiry.isRoot,
    $listClusterCatalog: (inquiry, _argument, { db }) =>
      inquiry.may(CLUSTER, 'listClusterCatalog') || (db !== 'admin' && inquiry.may(resourceIn(db), 'listCollections')),
    $listLocalSessions: listsSessions,
    $listSampledQueries: onCluster('listSampledQueries'),
    $listSearchIndexes: onSource('listSearchIndexes'),
    $listSessions: listsSessions,
    $planCacheStats: onSource('planCacheRead'),
    $querySettings: onCluster('querySettings'),
    $queryStats: onCluster('queryStatsRead'),
  }),
);

const joins: StageRule = (inquiry, argument, { db }) =>
  mayRunPipeline(inquiry, sourceNamed(member(argument, 'from'), db), member(argument, 'pipeline'));

/** For a document of pipelines that all read the stage's own input. */
const branches: StageRule = (inquiry, pipelines, source) =>
  !(pipelines instanceof Doc) || pipelines.values().every((pipeline) => mayRunStages(inquiry, source, pipeline));

const fuses: StageRule = (inquiry, argument, source) =>
  branches(inquiry, member(member(argument, 'input'), 'pipelines'), source);

const merges: StageRule = (inquiry, argument, { db }) => {
  const target = resourceOf(sourceNamed(argument instanceof Doc ? member(argument, 'into') : argument, db));
  const inserts = (member(argument, 'whenNotMatched') ?? 'insert') === 'insert';
  const updates = member(argument, 'whenMatched') !== 'fail';
  return (!inserts || inquiry.mayWrite(target, 'insert')) && (!updates || inquiry.mayWrite(target, 'update'));
};

/** Every stage that names a namespace or holds a pipeline must be here. */
const REACHING_STAGES: ReadonlyMap<string, StageRule> = new Map(
  Object.entries<StageRule>({
    $facet: branches,
    $graphLookup: (inquiry, argument, { db }) =>
      inquiry.may(resourceOf(sourceNamed(member(argument, 'from'), db)), 'find'),
    $lookup: joins,
    $merge: merges,
    $out: (inquiry, argument, { db }) => inquiry.mayWrite(resourceOf(sourceNamed(argument, db)), 'insert', 'remove'),
    $rankFusion: fuses,
    $scoreFusion: fuses,
    $unionWith: (inquiry, argument, { db }) =>
      mayRunPipeline(inquiry, sourceNamed(argument, db), member(argument, 'pipeline')),
  }),
);

function mayRunStages(inquiry: Inquiry, source: Source, pipeline: MaybeValue): boolean {
  return itemsOf(pipeline)
    .flatMap((stage) => (stage instanceof Doc ? stage.entries() : []))
    .every(
      ([name, argument]) =>
        (REACHING_STAGES.get(name) ?? OPENING_STAGES.get(name))?.(inquiry, argument, source) ?? true,
    );
}

export function mayRunPipeline(inquiry: Inquiry, source: Source, pipeline: MaybeValue): boolean {
  const [first] = itemsOf(pipeline);
  const opensItself = first instanceof Doc && OPENING_STAGES.has(first.keys[0]);
  // With no collection, a first stage that is not listed above could read anything.
  const mayOpen =
    opensItself || (typeof source.collection === 'string' ? inquiry.may(resourceOf(source), 'find') : inquiry.isRoot);
  return mayOpen && mayRunStages(inquiry, source, pipeline);
}
