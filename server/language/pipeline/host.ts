/*
 * The language knows no storage. Stages reach collections, and the stages that need a server reach
 * the pipeline, through the host, which the `aggregate` command implements.
 */
import type { Stream } from '../stream.ts';
import type { PipelineContext, Stage, StageDefinition } from './stage.ts';

export interface PipelineNamespace {
  readonly db: string;
  /** Absent for `{ aggregate: 1 }`. */
  readonly collection: string | undefined;
}

/** A collection or a view, open for reading. */
export interface PipelineSource {
  /** Joins the stages to the source. The result may run many times. */
  plan(stages: readonly Stage[]): { run(): Stream };
  /** How many documents there are, if an index finds them by this path; otherwise 0. */
  indexedCount(path: string): number;
}

export interface PipelineHost {
  /** The stages that need a server, such as `$collStats`. */
  readonly stages: ReadonlyMap<string, StageDefinition>;
  /** Whether a stage that holds all of its input may exceed its memory limit. */
  readonly allowDiskUse: boolean;
  /** Opens `context.namespace`. */
  open(context: PipelineContext): PipelineSource;
}
