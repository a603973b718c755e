import { rankFusionStage } from './scoring/rank-fusion.ts';
import { scoreFusionStage } from './scoring/score-fusion.ts';
import { scoreStage } from './scoring/score.ts';
import type { StageDefinition } from './stage.ts';
import { atlasStage } from './stages/atlas.ts';
import { bucketAutoStage } from './stages/bucket-auto.ts';
import { bucketStage } from './stages/bucket.ts';
import { countStage } from './stages/count.ts';
import { densifyStage } from './stages/densify.ts';
import { documentsStage } from './stages/documents.ts';
import { facetStage } from './stages/facet.ts';
import { fillStage } from './stages/fill.ts';
import { graphLookupStage } from './stages/graph-lookup.ts';
import { groupStage, sortByCountStage } from './stages/group.ts';
import { lookupStage } from './stages/lookup.ts';
import { matchStage } from './stages/match.ts';
import { redactStage } from './stages/redact.ts';
import { RESHAPERS, reshapingStage } from './stages/reshape.ts';
import { sampleStage } from './stages/sample.ts';
import { setWindowFieldsStage } from './stages/set-window-fields.ts';
import { limitStage, skipStage } from './stages/slice.ts';
import { sortStage } from './stages/sort.ts';
import { unionWithStage } from './stages/union-with.ts';
import { unwindStage } from './stages/unwind.ts';

/** Every stage that needs no server, by name. */
export const STAGES: ReadonlyMap<string, StageDefinition> = new Map([
  ...[...RESHAPERS].map(([name, reshaper]) => [name, reshapingStage(reshaper)] as const),
  ...Object.entries<StageDefinition>({
    $bucket: bucketStage,
    $bucketAuto: bucketAutoStage,
    $count: countStage,
    $densify: densifyStage,
    $documents: documentsStage,
    $facet: facetStage,
    $fill: fillStage,
    $graphLookup: graphLookupStage,
    $group: groupStage,
    $limit: limitStage,
    $listSearchIndexes: atlasStage,
    $lookup: lookupStage,
    $match: matchStage,
    $rankFusion: rankFusionStage,
    $redact: redactStage,
    $sample: sampleStage,
    $score: scoreStage,
    $scoreFusion: scoreFusionStage,
    $search: atlasStage,
    $searchMeta: atlasStage,
    $setWindowFields: setWindowFieldsStage,
    $skip: skipStage,
    $sort: sortStage,
    $sortByCount: sortByCountStage,
    $unionWith: unionWithStage,
    $unwind: unwindStage,
    $vectorSearch: atlasStage,
  }),
]);

/** MongoDB's other stages, which are the host's to supply. */
export const SERVER_STAGE_NAMES: ReadonlySet<string> = new Set([
  '$changeStream',
  '$changeStreamSplitLargeEvent',
  '$collStats',
  '$currentOp',
  '$geoNear',
  '$indexStats',
  '$listCatalog',
  '$listClusterCatalog',
  '$listLocalSessions',
  '$listSampledQueries',
  '$listSessions',
  '$merge',
  '$out',
  '$planCacheStats',
  '$querySettings',
  '$queryStats',
  '$shardedDataDistribution',
]);
