import type { StageDefinition } from '../../language/pipeline/stage.ts';
import { listCatalogStage, listClusterCatalogStage } from '../catalog/stages.ts';
import { changeStreamStage, splitLargeEventStage } from '../change-streams/stages.ts';
import { listLocalSessionsStage, listSessionsStage } from '../sessions/list-stages.ts';
import { indexStatsStage, planCacheStatsStage, querySettingsStage } from '../explain/stages.ts';
import {
  collStatsStage,
  currentOpStage,
  listSampledQueriesStage,
  queryStatsStage,
  shardedDataDistributionStage,
} from '../diagnostics/stages.ts';
import { geoNearStage } from './geo-near.ts';
import type { AggregationHost } from './host.ts';
import { mergeStage } from './merge.ts';
import { outStage } from './out.ts';

/** The stages that need the server, by name. They reach it through `context.host.operation`. */
export const SERVER_STAGES: ReadonlyMap<string, StageDefinition<AggregationHost>> = new Map(
  Object.entries<StageDefinition<AggregationHost>>({
    $changeStream: changeStreamStage,
    $changeStreamSplitLargeEvent: splitLargeEventStage,
    $listCatalog: listCatalogStage,
    $listClusterCatalog: listClusterCatalogStage,
    $listLocalSessions: listLocalSessionsStage,
    $listSampledQueries: listSampledQueriesStage,
    $listSessions: listSessionsStage,
    $indexStats: indexStatsStage,
    $planCacheStats: planCacheStatsStage,
    $querySettings: querySettingsStage,
    $collStats: collStatsStage,
    $currentOp: currentOpStage,
    $queryStats: queryStatsStage,
    $shardedDataDistribution: shardedDataDistributionStage,
    $geoNear: geoNearStage,
    $merge: mergeStage,
    $out: outStage,
  }),
);
