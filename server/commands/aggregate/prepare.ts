import { withLet } from '../../language/expression/compile.ts';
import { compilePipeline } from '../../language/pipeline/compile.ts';
import type { PipelineNamespace } from '../../language/pipeline/host.ts';
import type { Pipeline, PipelineContext } from '../../language/pipeline/stage.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Doc } from '../../values/index.ts';
import type { Collator, Value } from '../../values/index.ts';
import { readsThroughView, resolveView } from '../catalog/view-resolution.ts';
import type { Operation } from '../operation.ts';
import type { AggregationHost, AggregationOptions } from './host.ts';
import { openCollectionOrView, openSource } from './source.ts';
import type { PipelinePlan } from './source.ts';
import { SERVER_STAGES } from './stages.ts';

const SIMPLE_COLLATION = Doc.of({ locale: 'simple' });

export interface PreparedPipeline extends PipelinePlan {
  /** As it was written, after the stages of a view. */
  readonly pipeline: Pipeline;
  readonly collator: Collator | undefined;
}

/** The context for a pipeline that a command runs on a namespace. */
export function pipelineContext(
  operation: Operation,
  namespace: PipelineNamespace,
  options: AggregationOptions = {},
): PipelineContext<AggregationHost> {
  const { db, collection: name } = namespace;
  const named = name === undefined ? undefined : Namespace.checked(db, name);
  const view = named && operation.catalog.view(named);
  const owner = view ? { settings: view } : named && operation.catalog.collection(named);
  const host: AggregationHost = {
    operation,
    options,
    stages: SERVER_STAGES,
    allowDiskUse: options.allowDiskUse ?? operation.engine.parameters.allowDiskUseByDefault,
    open: (context) => openCollectionOrView(operation, context),
  };
  const within = operation.generic.autocommit === undefined ? [] : (['transaction'] as const);
  const base = operation.queryContext(owner, options.collation);
  // MongoDB evaluates an aggregation's `let` before it sets `$$NOW` and `$$CLUSTER_TIME`.
  const { variables } = options.let === undefined ? base : withLet({ ...base, timeless: true }, options.let);
  return { ...base, variables, host, namespace, within };
}

/** Compiles and plans a pipeline on a collection or a view. Nothing is read or written until `run`. */
export function preparePipeline(
  operation: Operation,
  namespace: PipelineNamespace,
  specs: readonly Value[],
  options: AggregationOptions = {},
): PreparedPipeline {
  // A change stream does not inherit its collection's collation.
  const watches = specs[0] instanceof Doc && specs[0].has('$changeStream') && !options.collation?.size;
  const named = pipelineContext(operation, namespace, watches ? { ...options, collation: SIMPLE_COLLATION } : options);
  const view = readsThroughView(operation.catalog, namespace, specs)
    ? resolveView(operation.catalog, named)
    : undefined;
  const context = view ? { ...named, namespace: view.namespace } : named;
  const pipeline = compilePipeline(view ? [...view.specs, ...specs] : specs, context);
  return {
    pipeline,
    collator: context.collator,
    ...openSource(operation, context).plan(pipeline.stages, options.hint),
  };
}
