// The stages that report on indexes and plans.
import { parseFields, strictBoolean } from '../../language/fields.ts';
import { checkNoCollection } from '../../language/pipeline/placement.ts';
import type { StageContext, StageDefinition } from '../../language/pipeline/stage.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, DateTime, Doc, fail } from '../../values/index.ts';
import type { AggregationHost } from '../aggregate/host.ts';
import { shapeHashes } from './report.ts';

const NOT_A_BOOLEAN = 13111;
const INDEX_STATS_NOT_EMPTY = 28803;
const NOT_FIRST = 40602;
const NO_SUCH_COLLECTION = 50933;
const ALL_HOSTS_UNSHARDED = 4503200;
const QUERY_SETTINGS_NOT_DOCUMENT = 7746800;

type Definition = StageDefinition<AggregationHost>;

export const REPORTING: Omit<Definition, 'compile'> = {
  position: 'first',
  notIn: ['facet', 'transaction'],
  refusedReadConcerns: ['available', 'majority', 'linearizable', 'snapshot'],
  unstable: true,
};

function collectionOf({ host, namespace }: StageContext<AggregationHost>): Collection | undefined {
  return namespace.collection === undefined
    ? undefined
    : host.operation.catalog.collection(new Namespace(namespace.db, namespace.collection));
}

export const indexStatsStage: Definition = {
  ...REPORTING,
  refusedReadConcerns: undefined,
  compile(argument, context) {
    if (!(argument instanceof Doc) || argument.size > 0) {
      fail(INDEX_STATS_NOT_EMPTY, 'The $indexStats stage specification must be an empty object');
    }
    const host = context.host.operation.client.serverAddress;
    const run = (): Doc[] =>
      (collectionOf(context)?.indexes ?? []).map(({ definition: { name, keyPattern, spec }, usage }) => {
        const accesses = Doc.of({ ops: BigInt(usage.operations), since: new DateTime(usage.since) });
        return Doc.of({ name, key: keyPattern, host, accesses, spec });
      });
    return { source: true, run };
  },
};

export const planCacheStatsStage: Definition = {
  ...REPORTING,
  compile(argument, context) {
    if (!(argument instanceof Doc) || argument.size > 1 || argument.keys.some((name) => name !== 'allHosts')) {
      return fail(Code.FailedToParse, "$planCacheStats takes an object, with no field but 'allHosts'");
    }
    const allHosts = argument.size > 0 && argument.valueAt(0);
    if (typeof allHosts !== 'boolean') fail(NOT_A_BOOLEAN, "'allHosts' must be a boolean");
    if (allHosts) fail(ALL_HOSTS_UNSHARDED, '$planCacheStats supports allHosts only on a sharded cluster');
    // MongoDB reads a time series collection through a stage of its own, which would come first.
    if (collectionOf(context)?.settings.timeSeries)
      fail(NOT_FIRST, '$planCacheStats is only valid as the first stage in a pipeline');
    const { engine, client } = context.host.operation;
    function run(): Doc[] {
      const collection =
        collectionOf(context) ?? fail(NO_SUCH_COLLECTION, '$planCacheStats needs a collection that exists');
      const cache = engine.planCaches.of(collection);
      return [...cache.plansFor(collection)].map(([shape, plan]) =>
        Doc.of({
          version: '1',
          ...shapeHashes(shape, collection),
          isActive: plan.active,
          works: BigInt(plan.works),
          timeOfCreation: plan.created,
          createdFromQuery: plan.example,
          cachedPlan: plan.stages,
          indexFilterSet: cache.filters.has(shape),
          host: client.serverAddress,
        }),
      );
    }
    return { source: true, run };
  },
};

export const querySettingsStage: Definition = {
  ...REPORTING,
  collectionless: 'only',
  compile(argument, { namespace, within }, name) {
    if (!(argument instanceof Doc))
      return fail(QUERY_SETTINGS_NOT_DOCUMENT, `${name} stage expects a document as argument`);
    parseFields(argument, { showDebugQueryShape: strictBoolean }, name);
    // Inside $facet, its being there at all is the error.
    if (!within.includes('facet')) checkNoCollection(name, namespace);
    // `setQuerySettings` is refused, so there never are any.
    return { source: true, run: () => [] };
  },
};
