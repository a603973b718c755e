import { compilePipeline } from '../../language/pipeline/compile.ts';
import type { PipelineNamespace } from '../../language/pipeline/host.ts';
import type { Pipeline, PipelineContext } from '../../language/pipeline/stage.ts';
import { Namespace } from '../../storage/namespace.ts';
import type { Value } from '../../values/index.ts';
import type { Operation } from '../operation.ts';
import type { AggregationHost, AggregationOptions } from './host.ts';
import { openSource } from './source.ts';
import type { PipelinePlan } from './source.ts';
import { SERVER_STAGES } from './stages.ts';

export interface PreparedPipeline extends PipelinePlan {
  /** As it was written. */
  readonly pipeline: Pipeline;
}

/** The context for a pipeline that a command runs on a namespace. */
export function pipelineContext(
  operation: Operation,
  namespace: PipelineNamespace,
  options: AggregationOptions = {},
): PipelineContext<AggregationHost> {
  const { db, collection: name } = namespace;
  const collection = name === undefined ? undefined : operation.catalog.collection(Namespace.checked(db, name));
  const host: AggregationHost = {
    operation,
    options,
    stages: SERVER_STAGES,
    allowDiskUse: options.allowDiskUse ?? true,
    open: (context) => openSource(operation, context),
  };
  const within = operation.generic.autocommit === undefined ? [] : (['transaction'] as const);
  return { ...operation.queryContext(collection, options.collation, options.let), host, namespace, within };
}

/** Compiles and plans a pipeline on a collection or a view. Nothing is read or written until `run`. */
export function preparePipeline(
  operation: Operation,
  namespace: PipelineNamespace,
  specs: readonly Value[],
  options: AggregationOptions = {},
): PreparedPipeline {
  const context = pipelineContext(operation, namespace, options);
  const pipeline = compilePipeline(specs, context);
  return { pipeline, ...openSource(operation, context).plan(pipeline.stages, options.hint) };
}
