import type { Doc, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { perDocument } from './stage.ts';
import type { StageDefinition } from './stage.ts';
import { documentsStage } from './stages/documents.ts';
import { compileReplaceRoot, compileReplaceWith } from './stages/replace-root.ts';
import { limitStage, skipStage } from './stages/slice.ts';

type TransformCompiler = (argument: Value, context: QueryContext, name: string) => (doc: Doc) => Doc;

/** The stages that reshape one document at a time. An update's pipeline may hold only these. */
export const UPDATE_STAGES: ReadonlyMap<string, TransformCompiler> = new Map(
  Object.entries<TransformCompiler>({
    $replaceRoot: compileReplaceRoot,
    $replaceWith: compileReplaceWith,
  }),
);

function reshaping(compile: TransformCompiler): StageDefinition {
  return { inChangeStream: true, compile: (argument, context, name) => perDocument(compile(argument, context, name)) };
}

/** Every stage that needs no server, by name. */
export const STAGES: ReadonlyMap<string, StageDefinition> = new Map([
  ...[...UPDATE_STAGES].map(([name, compile]) => [name, reshaping(compile)] as const),
  ...Object.entries<StageDefinition>({
    $documents: documentsStage,
    $limit: limitStage,
    $skip: skipStage,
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
  '$rankFusion',
  '$score',
  '$scoreFusion',
  '$shardedDataDistribution',
]);
