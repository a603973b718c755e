/*
 * The language knows no storage. Stages reach collections, and the stages that need a server reach
 * the pipeline, through the host, which the `aggregate` command implements.
 */
import type { Value } from '../../values/index.ts';
import type { Stream } from '../stream.ts';
import type { PipelineContext, StageDefinition } from './stage.ts';

export interface PipelineNamespace {
  readonly db: string;
  /** Absent for `{ aggregate: 1 }`. */
  readonly collection: string | undefined;
}

/** A pipeline compiled together with the collection or view that it reads. */
export interface OpenPipeline {
  run(): Stream;
}

export interface PipelineHost {
  /** The stages that need a server, such as `$collStats`. */
  readonly stages: ReadonlyMap<string, StageDefinition>;
  /** Whether a stage that holds all of its input may exceed its memory limit. */
  readonly allowDiskUse: boolean;
  /** Compiles a pipeline over `context.namespace`. */
  open(specs: readonly Value[], context: PipelineContext): OpenPipeline;
}
