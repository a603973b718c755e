/*
 * The language knows no storage. Stages reach collections, and the stages that need a server reach
 * the pipeline, through the host, which the `aggregate` command implements.
 */
import type { Filter } from '../match/index.ts';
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
  /** The documents that match; or nothing, once such searches have cost as much as reading them all would. */
  probe(filter: Filter): Stream | undefined;
}

export interface PipelineHost {
  /** The stages that need a server, such as `$collStats`. */
  readonly stages: ReadonlyMap<string, StageDefinition>;
  /** Whether a stage that holds all of its input may exceed its memory limit. */
  readonly allowDiskUse: boolean;
  /** Opens `context.namespace`. */
  open(context: PipelineContext): PipelineSource;
}
